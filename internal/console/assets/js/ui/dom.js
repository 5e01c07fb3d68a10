/**
 * Makes an element, as in h('a.button', { href, onclick }, 'Open'). Strings become
 * text nodes, so what users wrote is never markup. Attributes and children that are
 * false, null or undefined are left out.
 */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  if (classes.length > 0) element.className = classes.join(' ');
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? '' : value);
  }
  return fill(element, rest);
}

/** Replaces an element's children, by the rules of h. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return element;
}

/** Gives parent these children, and does not move those that it has already, so that they keep the focus and any selected text. */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

const isPresent = (value) => value !== false && value !== null && value !== undefined;
