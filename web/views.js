// How each job's answer is shown. A view fills its card, and returns a sentence for screen readers.

/** @import { Answers, Gallery, Job } from "./types.js" */

import { addressOf, element, fill, find, fromTemplate, slot } from "./dom.js";

const SVG = "image/svg+xml";
/** A grid with more shapes than this has so many points that it needs larger tiles. */
const MAX_SMALL_TILES = 40;

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {number} bytes */
function fileSize(bytes) {
  const rank = bytes < 1e3 ? 0 : bytes < 1e6 ? 1 : 2;
  return `${Math.round(bytes / 1000 ** rank)} ${["bytes", "kB", "MB"][rank]}`;
}

/** @param {Element} card @param {Blob} file @param {string} name @param {string} type */
function offerDownload(card, file, name, type) {
  const link = slot(card, "download");
  return Object.assign(link, { href: addressOf(link, file, type), download: name });
}

/** @param {Element} card @param {Gallery} gallery */
function showShapes(card, { viewBox, dotsSvg, shapes }) {
  const list = slot(card, "shapes");
  /** @param {Gallery["shapes"][number]} shape */
  const tile = ({ corners, isTilted, placements }) => {
    const item = fromTemplate("shape");
    find(item, "svg").setAttribute("viewBox", viewBox);
    find(item, "svg").classList.toggle("tilted", isTilted);
    find(item, "polygon").setAttribute("points", corners);
    find(item, "span").textContent = placements;
    return item;
  };
  slot(card, "shape-count").textContent = counted(shapes.length, "shape");
  list.style.setProperty("--dots", `url(${addressOf(list, dotsSvg, SVG)})`);
  list.classList.toggle("dense", shapes.length > MAX_SMALL_TILES);
  list.replaceChildren(...shapes.map(tile));
}

/** @type {{[J in Job]: (card: Element, answer: Answers[J], file: Blob) => string}} */
export const views = {
  count(card, { grid, value, gallery, fileName }, file) {
    slot(card, "grid").textContent = grid;
    fill(slot(card, "value"), "span", value.split(/(?=(?:\d{3})+$)/));
    slot(card, "gallery").hidden = !gallery?.shapes.length;
    if (gallery) showShapes(card, gallery);
    offerDownload(card, file, fileName, SVG);
    return `${value} rectangles`;
  },

  table(card, { oeis, rowCount, head, tail, fileName }, file) {
    const gap = rowCount > head.length + tail.length ? [["⋮", "⋮"]] : [];
    /** @param {string[]} cells */
    const row = (cells) => element("tr", ...cells.map((cell) => element("td", cell)));
    slot(card, "rows").replaceChildren(...[...head, ...gap, ...tail].map(row));
    slot(card, "row-count").textContent = counted(rowCount, "term");
    Object.assign(slot(card, "oeis"), { textContent: oeis, href: `https://oeis.org/${oeis}` });
    slot(card, "file").textContent = `${fileName}, ${fileSize(file.size)}`;
    offerDownload(card, file, fileName, "application/octet-stream");
    return `${counted(rowCount, "term")}, ready to download`;
  },

  check(card, { isOk, wrongValues, summary, warnings }) {
    slot(card, "verdict").textContent = isOk ? "✓ All correct" : "✗ Not all correct";
    slot(card, "verdict").classList.toggle("right", isOk);
    slot(card, "summary").textContent = summary;
    fill(slot(card, "findings"), "li", wrongValues);
    fill(slot(card, "warnings"), "li", warnings);
    return summary;
  },

  plot(card, { isSpectrum, fileName }, file) {
    const title = isSpectrum ? "The spectrum of the remainder" : "The law and its remainder";
    const { href } = offerDownload(card, file, fileName, SVG);
    slot(card, "title").textContent = title;
    Object.assign(slot(card, "picture"), { src: href, alt: title });
    Object.assign(slot(card, "full-size"), { href });
    return `${title}, plotted`;
  },
};
