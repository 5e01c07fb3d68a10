import { h } from './dom.js';

/** Shows a message for a few seconds, in place of the last. As a popover, it lies above any dialog. */
export function toast(text, kind = 'notice') {
  const element = h(`div.toast.${kind}`, { popover: 'manual', role: kind === 'error' ? 'alert' : 'status' }, text);
  document.querySelector('.toast')?.remove();
  document.body.append(element);
  element.showPopover();
  setTimeout(() => element.remove(), kind === 'error' ? 10_000 : 3000);
}
