import { asStored } from '../api/objects.js';
import { number, size } from '../format.js';
import { button, iconButton } from '../ui/controls.js';
import { fill, h } from '../ui/dom.js';
import { save } from '../ui/files.js';

/** Browsers open six connections to a server, and listings need some. */
const atOnce = 3;

/** How many finished transfers stay in the tray. One that waits its turn is only counted. */
const keptDone = 4;

class NameTaken extends Error {}

/** The tray of uploads and downloads, which go on from page to page. It fires "stored" with each object uploaded. */
export class Transfers extends EventTarget {
  #waiting = [];
  #running = 0;
  #done = 0;
  #total = 0;
  #conflicts = new Set();
  #batch = new AbortController();

  #title = h('h2', { role: 'status' });
  #list = h('ul');
  #replaceAll = button('Replace all', () => [...this.#conflicts].forEach((job) => this.#retry(job)));
  element = h('section.transfers', { hidden: true, 'aria-label': 'Transfers' },
    h('header', this.#title, this.#replaceAll, iconButton('Stop and close', 'close', () => this.#close())), this.#list);

  /** Uploads a file. It replaces an object only once the user has said so. */
  upload(object, file) {
    this.#add(object.name, async ({ signal, replace, progress }) => {
      const { max_file_size: most } = object.session.site.limits;
      if (file.size > most) throw new Error(`This cluster takes at most ${number(most)} bytes in one upload.`);
      if (!replace && await exists(object, signal)) throw new NameTaken('An object has this name already.');
      await object.send('PUT', { body: file, signal, onProgress: (sent) => progress(sent, file.size) });
      this.dispatchEvent(new CustomEvent('stored', { detail: object }));
      return `Uploaded ${size(file.size)}`;
    });
  }

  /** Downloads an object or, given its source and query, one of its versions. */
  download(object, { source = object, query } = {}) {
    this.#add(object.name, async ({ signal, progress }) => {
      const response = await source.send('GET', { query, signal });
      let received = 0;
      const counter = new TransformStream({
        transform(chunk, out) {
          progress(received += chunk.length, Number(response.headers.get('Content-Length')));
          out.enqueue(chunk);
        },
      });
      const blob = await new Response(response.body.pipeThrough(counter)).blob().catch(() => {
        throw new Error(`The download broke off after ${size(received)}.`);
      });
      save(blob, object.name.split('/').findLast(Boolean) ?? 'object');
      return `Downloaded ${size(blob.size)}`;
    });
  }

  #add(name, run) {
    const job = { name, run, signal: this.#batch.signal, row: h('li') };
    this.#total++;
    this.element.hidden = false;
    this.#enqueue(job);
  }

  #retry(job) {
    job.replace ||= this.#conflicts.delete(job);
    job.row.remove();
    this.#enqueue(job);
  }

  #enqueue(job) {
    this.#waiting.push(job);
    this.#advance();
  }

  #advance() {
    while (this.#running < atOnce && this.#waiting.length > 0) this.#run(this.#waiting.shift());
    fill(this.#title, `${number(this.#done)} of ${number(this.#total)} done`);
    this.#replaceAll.hidden = this.#conflicts.size < 2;
  }

  async #run(job) {
    this.#running++;
    const bar = h('progress', { 'aria-label': job.name });
    const progress = (value, max) => Object.assign(bar, { max: max || 1, value });
    show(job, 'running', bar);
    this.#list.prepend(job.row);
    try {
      const outcome = await job.run({ ...job, progress });
      job.signal.throwIfAborted();
      show(job, 'done', outcome);
      this.#done++;
      this.#list.querySelectorAll('.done')[keptDone]?.remove();
    } catch (error) {
      const taken = error instanceof NameTaken;
      if (taken && !job.signal.aborted) this.#conflicts.add(job);
      show(job, taken ? 'conflict' : 'failed', error.message, button(taken ? 'Replace' : 'Retry', () => this.#retry(job)));
    }
    this.#running--;
    this.#advance();
  }

  #close() {
    this.#batch.abort();
    this.#batch = new AbortController();
    this.#waiting = [];
    this.#done = this.#total = 0;
    this.#conflicts.clear();
    fill(this.#list);
    this.element.hidden = true;
  }
}

function show(job, stage, detail, action) {
  job.row.className = stage;
  fill(job.row, h('div', h('span.name', job.name), h('small', detail)), action);
}

/** A user who may write but not read cannot find out, and goes ahead. */
async function exists(object, signal) {
  try {
    await object.send('HEAD', { query: asStored(object.session.site), signal });
    return true;
  } catch (error) {
    if (error.status === 404 || error.status === 403) return false;
    throw error;
  }
}
