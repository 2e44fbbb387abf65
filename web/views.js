// How each job's answer is shown. A view fills its card, and returns a sentence for screen readers.

/** @import { Answers, Gallery, Job } from "./types.js" */

import { addressOf, element, fill, find, fromTemplate, slot } from "./dom.js";

const SVG = "image/svg+xml";
/** A grid with more shapes than this has so many points that it needs larger tiles. */
const MAX_SMALL_TILES = 40;

/** @param {number | string} count */
const grouped = (count) => BigInt(count).toLocaleString("en");

/** @param {number | string} count @param {string} noun */
const counted = (count, noun) => `${grouped(count)} ${noun}${`${count}` === "1" ? "" : "s"}`;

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

/**
 * A shape in words, by the steps between grid points along two of its sides.
 * @param {Gallery["shapes"][number]} shape @param {number} step the distance between points
 */
function describeShape({ corners, isTilted }, step) {
  const points = pointsOf(corners);
  const sides = [1, 2].map((to) =>
    [0, 1].map((axis) => Math.round(Math.abs(points[to][axis] - points[to - 1][axis]) / step)),
  );
  if (!isTilted) return `Parallel to the axes, ${sides.map(([x, y]) => x + y).join(" by ")}`;
  return `Tilted, with sides ${sides.map(([x, y]) => `${x} across and ${y} up`).join(", and ")}`;
}

/** @param {string} corners */
const pointsOf = (corners) => corners.split(" ").map((point) => point.split(",").map(Number));

/** @param {Element} card @param {Gallery} gallery */
function showShapes(card, { viewBox, dotsSvg, shapes, aligned, tilted, total }) {
  const list = slot(card, "shapes");
  // The first shape is the unit square.
  const [[left], , [right]] = pointsOf(shapes[0].corners);
  /** @param {Gallery["shapes"][number]} shape */
  const tile = (shape) => {
    const item = fromTemplate("shape");
    find(item, "svg").setAttribute("viewBox", viewBox);
    find(item, "svg").classList.toggle("tilted", shape.isTilted);
    find(item, "svg").ariaLabel = `${describeShape(shape, Math.abs(right - left))}. Placements:`;
    find(item, "polygon").setAttribute("points", shape.corners);
    find(item, "span").textContent = shape.placements;
    return item;
  };
  slot(card, "shape-count").textContent =
    `${counted(shapes.length, "shape")}, ${counted(total, "placement")} in all`;
  slot(card, "aligned").textContent = grouped(aligned);
  slot(card, "tilted").textContent = grouped(tilted);
  const [, , width, height] = viewBox.split(" ").map(Number);
  list.style.setProperty("--aspect", String(width / height));
  list.style.setProperty("--dots", `url(${addressOf(list, dotsSvg, SVG)})`);
  list.classList.toggle("dense", shapes.length > MAX_SMALL_TILES);
  list.replaceChildren(...shapes.map(tile));
}

/** @param {Element} heading @param {string} text @param {boolean} isRight */
function showVerdict(heading, text, isRight) {
  heading.textContent = `${isRight ? "✓" : "✗"} ${text}`;
  heading.classList.toggle("right", isRight);
}

/** @param {Answers["check"]["files"][number]} file @param {boolean} isAlone */
function describeFile({ name, verdict, refusal }, isAlone) {
  const item = fromTemplate("checked-file");
  const outcome = verdict ? (verdict.isOk ? "all correct" : "not all correct") : "not checked";
  showVerdict(find(item, "h3"), `${name}: ${outcome}`, verdict?.isOk ?? false);
  find(item, "h3").hidden = isAlone;
  slot(item, "summary").textContent = verdict?.summary ?? refusal?.message ?? "";
  fill(slot(item, "findings"), "li", verdict?.wrongValues ?? []);
  fill(slot(item, "warnings"), "li", verdict?.warnings ?? []);
  return item;
}

/** @type {{[J in Job]: (card: Element, answer: Answers[J], file: Blob) => string}} */
export const views = {
  count(card, { title, value, gallery, fileName }, file) {
    slot(card, "title").textContent = title;
    fill(slot(card, "value"), "span", value.split(/(?=(?:\d{3})+$)/));
    slot(card, "gallery").hidden = !gallery?.shapes.length;
    if (gallery?.shapes.length) showShapes(card, gallery);
    offerDownload(card, file, fileName, SVG);
    return `${title}: ${value}`;
  },

  table(card, { oeis, qualifiers, rowCount, head, tail, fileName }, file) {
    const gap = rowCount > head.length + tail.length ? [["⋮", "⋮"]] : [];
    /** @param {string[]} cells */
    const row = (cells) => element("tr", ...cells.map((cell) => element("td", cell)));
    slot(card, "rows").replaceChildren(...[...head, ...gap, ...tail].map(row));
    slot(card, "row-count").textContent = counted(rowCount, "term");
    Object.assign(slot(card, "oeis"), { textContent: oeis, href: `https://oeis.org/${oeis}` });
    slot(card, "qualifiers").textContent = qualifiers;
    slot(card, "file").textContent = `${fileName}, ${fileSize(file.size)}`;
    offerDownload(card, file, fileName, "application/octet-stream");
    return `${counted(rowCount, "term")}, ready to download`;
  },

  check(card, { files }) {
    const [isAlone, right] = [files.length === 1, files.filter(({ verdict }) => verdict?.isOk)];
    const isOk = right.length === files.length;
    const tally = isAlone ? "" : `: ${right.length} of ${files.length} files passed`;
    const text = `${isOk ? "All correct" : "Not all correct"}${tally}`;
    showVerdict(slot(card, "verdict"), text, isOk);
    slot(card, "files").replaceChildren(...files.map((file) => describeFile(file, isAlone)));
    return isAlone ? `${text}. ${files[0].verdict?.summary}` : text;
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
