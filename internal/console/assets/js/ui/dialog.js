import { button, form, iconButton, submit } from './controls.js';
import { h } from './dom.js';

/** Opens a modal dialog. Its width is "narrow" or "wide". */
export function openDialog(title, width, ...content) {
  const dialog = h(`dialog.${width}`, { 'aria-label': title, onclose: () => dialog.remove() },
    h('header', h('h2', title), iconButton('Close', 'close', () => dialog.close())),
    h('div.stack', content));
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Asks before doing something. The dialog stays, with the reason, if action fails.
 * The focus starts on the first text field or else on Cancel, so that a stray Enter destroys nothing.
 */
export function ask({ title, verb, kind = 'danger', action }, ...content) {
  const run = async (values) => {
    await action(values);
    dialog.close();
  };
  const dialog = openDialog(title, 'narrow', form(run, content, h('footer', button('Cancel', () => dialog.close()), submit(verb, kind))));
  dialog.querySelector('form :is(input:not([type=checkbox]), button)').focus();
}
