// Makes elements. The user's text only ever becomes text nodes and attribute values.

/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes A function is a listener.
 * @param {(Child | Child[])[]} children
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (value !== undefined && value !== false) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  for (const child of children.flat()) {
    if (child || child === 0) {
      element.append(typeof child === "number" ? String(child) : child);
    }
  }
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function h(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Element} parent
 * @param {(Child | Child[])[]} children
 */
function refill(parent, ...children) {
  parent.replaceChildren();
  filled(parent, {}, children);
}

/**
 * @param {string} selector
 * @param {ParentNode} within
 */
function all(selector, within = document) {
  return /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);
}

/**
 * @param {string} text
 * @param {string} [kind]
 */
function code(text, kind) {
  return h("code", { class: kind }, text);
}

/** @param {Child[]} children */
function remark(...children) {
  return h("p", { class: "quiet" }, children);
}

/**
 * A message whose code is in backticks.
 * @param {string} message
 */
function worded(message) {
  return message.split(/`(.+?)`/).map((part, index) => (index % 2 ? code(part) : part));
}

/**
 * @param {string} kind
 * @param {Child} caption
 * @param {Child} content
 * @param {string} [name] The file name of a picture that can be saved.
 */
function figure(kind, caption, content, name) {
  const save = h("button", { "data-save": `${name}.svg`, title: "Save as SVG" }, "SVG");
  const tools = name && h("span", { class: "tools" }, save);
  const heading = caption && h("figcaption", {}, h("span", { class: "caption" }, caption), tools);
  return h("figure", { class: kind }, heading, h("div", { class: "frame", tabindex: 0 }, content));
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(Child | Child[])[]} content
 */
function picture(width, height, ...content) {
  [width, height] = [Math.ceil(width), Math.ceil(height)];
  return svg(
    "svg",
    { class: "picture", width, height, viewBox: `0 0 ${width} ${height}` },
    ...content,
  );
}

/**
 * In a picture's monospace font.
 * @param {string} text
 */
function textWidth(text) {
  const wide = text.match(/[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}]/gu);
  return (text.length + (wide?.length ?? 0)) * 7.85;
}

/**
 * @param {number} start
 * @param {number} end
 */
function range(start, end) {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}
