// Files on their way between the page and the user's disk.

import { h } from './dom.js';
import { toast } from './toast.js';

/** Saves a Blob. Its type is replaced, so that its URL, which has this page's origin, can never open as a page. */
export function save(blob, name) {
  const href = URL.createObjectURL(blob.slice(0, blob.size, 'application/octet-stream'));
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A hidden file input, to click. It calls take(name, file) for each file chosen. */
export function filePicker(take) {
  const onchange = ({ target }) => {
    for (const file of target.files) take(file.name, file);
    target.value = ''; // so that the same file can be chosen again
  };
  return h('input', { type: 'file', multiple: true, hidden: true, onchange });
}

/** Makes element take dropped files and folders, and call take(relativePath, file) for each file. */
export function acceptDrops(element, take) {
  element.addEventListener('dragover', ({ dataTransfer }) => element.classList.toggle('dropping', dataTransfer.types.includes('Files')));
  element.addEventListener('dragleave', ({ relatedTarget }) => element.contains(relatedTarget) || element.classList.remove('dropping'));
  element.addEventListener('drop', ({ dataTransfer }) => {
    element.classList.remove('dropping');
    for (const item of [...dataTransfer.items].filter(({ kind }) => kind === 'file')) {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
      if (entry?.isDirectory) walk(entry, take).catch((error) => toast(`Could not read all of ${entry.name}: ${error.message}`, 'error'));
      else take(file.name, file);
    }
  });
}

async function walk(folder, take) {
  const reader = folder.createReader();
  const read = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await read(); batch.length > 0; batch = await read()) {
    for (const entry of batch) {
      if (entry.isDirectory) await walk(entry, take);
      else take(entry.fullPath.slice(1), await new Promise((resolve, reject) => entry.file(resolve, reject)));
    }
  }
}
