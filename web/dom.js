// Finding and making elements. Text only ever enters the page as text, never as markup.

/**
 * @template {Element} [Found=HTMLElement]
 * @param {ParentNode} root
 * @param {string} selector
 * @returns {Found}
 */
export function find(root, selector) {
  const found = root.querySelector(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return /** @type {Found} */ (found);
}

/** @param {ParentNode} root @param {string} name */
export const slot = (root, name) => find(root, `[data-slot="${name}"]`);

/** @param {string} tag @param {(Node | string)[]} children */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {string} id */
export function fromTemplate(id) {
  /** @type {HTMLTemplateElement} */
  const template = find(document, `#${id}`);
  return document.importNode(template.content, true);
}

/** @param {Element} parent @param {string} tag @param {string[]} texts */
export const fill = (parent, tag, texts) =>
  parent.replaceChildren(...texts.map((text) => element(tag, text)));

/** Tells a screen reader. @param {string} text */
export const announce = (text) => find(document, "#announcer").replaceChildren(text);

/** @type {WeakMap<Element, string>} */
const addresses = new WeakMap();

/**
 * An address for `content`. It frees the one that `user` had before.
 * @param {Element} user @param {Blob | string} content @param {string} type
 */
export function addressOf(user, content, type) {
  URL.revokeObjectURL(addresses.get(user) ?? "");
  const address = URL.createObjectURL(new Blob([content], { type }));
  addresses.set(user, address);
  return address;
}

/** Makes the button of a `.copyable` copy the text beside it. @param {Element} copyable */
export function enableCopy(copyable) {
  const [source, button] = [find(copyable, ":scope > :first-child"), find(copyable, "button")];
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      button.textContent = "Copied";
    } catch {
      // A page from a host without HTTPS has no clipboard.
      getSelection()?.selectAllChildren(source);
      button.textContent = "Selected";
    }
    announce(button.textContent);
    setTimeout(() => button.replaceChildren("Copy"), 1500);
  };
}
