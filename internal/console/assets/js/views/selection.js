import { number } from '../format.js';
import { button } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';

/** The checkboxes of a listing. Only names that are on its page can be selected, so nothing unseen is ever deleted. */
export class Selection {
  #names = new Set();
  #onPage = [];
  #boxes = new Map();
  #label = h('span');
  #lastClicked;

  /** The checkbox for the table's heading. */
  all = h('input', { type: 'checkbox', 'aria-label': 'Select all', onchange: () => this.#set(this.#onPage, this.all.checked) });

  /** remove(names) is what the button does. */
  constructor(remove) {
    this.button = button(this.#label, () => remove(this.#onPage.filter((name) => this.#names.has(name))), { icon: 'trash', kind: 'danger' });
    this.#draw();
  }

  /** Returns the checkbox for a name's row. With Shift, it sets every row up to the one that was clicked before. */
  box(name) {
    const onclick = ({ target, shiftKey }) => {
      const ends = [name, shiftKey && this.#onPage.includes(this.#lastClicked) ? this.#lastClicked : name].map((end) => this.#onPage.indexOf(end));
      this.#lastClicked = name;
      this.#set(this.#onPage.slice(Math.min(...ends), Math.max(...ends) + 1), target.checked);
    };
    return this.#boxes.set(name, h('input', { type: 'checkbox', 'aria-label': `Select ${name}`, onclick })).get(name);
  }

  /** Takes the names that the page has now. */
  show(names) {
    this.#onPage = names;
    this.#names = new Set(names.filter((name) => this.#names.has(name)));
    this.#draw();
  }

  /** Forgets the checkboxes of rows that have gone. */
  #prune() {
    for (const [name, box] of this.#boxes) if (!box.closest('tbody')) this.#boxes.delete(name);
  }

  #set(names, isSelected) {
    for (const name of names) this.#names[isSelected ? 'add' : 'delete'](name);
    this.#draw();
  }

  #draw() {
    const { size } = this.#names;
    this.#prune();
    for (const [name, box] of this.#boxes) box.checked = this.#names.has(name);
    Object.assign(this.all, { checked: size > 0, indeterminate: size > 0 && size < this.#onPage.length, disabled: this.#onPage.length === 0 });
    this.button.hidden = size === 0;
    fill(this.#label, `Delete ${number(size)} selected`);
  }
}
