/** Creates an element. Missing children are skipped, and the others get a space between them. */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flatMap((child) => (child ? [child, ' '] : [])).slice(0, -1));
  return element;
}

/** Adds a keyboard shortcut. It does not apply while the reader is typing in a form. */
export function onKey(key, callback) {
  document.addEventListener('keydown', (event) => {
    if (event.key !== key || event.ctrlKey || event.metaKey || event.target.closest('input, select, textarea')) return;
    event.preventDefault();
    callback();
  });
}
