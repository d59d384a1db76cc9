// Small helpers for building the page.

/* exported element, byId, grouped, addressText, bringIntoView, RowList */

/**
 * Texts are added as text nodes, never as markup.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {number} count
 * @returns {string}
 */
function grouped(count) {
  return count.toLocaleString("en");
}

/**
 * @param {number} address
 * @returns {string} As a listing has it: `007`.
 */
function addressText(address) {
  return String(address).padStart(3, "0");
}

/**
 * Scrolls only if the stretch is near an edge or out of view, and then puts it a third of the way down.
 * @param {HTMLElement} pane
 * @param {number} top
 * @param {number} height
 */
function bringIntoView(pane, top, height) {
  const offset = top - pane.scrollTop;
  const isNearEdge = offset < height || offset > pane.clientHeight - 2 * height;
  if (isNearEdge) pane.scrollTop = top - pane.clientHeight / 3;
}

/** A list of up to this many rows is built whole, and its rows may wrap. */
const MOST_BUILT = 300;

/** A longer list has this many rows built on each side of those in view, so that scrolling shows no gap. */
const SPARE_ROWS = 20;

/** A scrolling list. Of a long one only the rows in view are built, so that a long program stays quick. */
class RowList {
  /**
   * @param {HTMLElement} pane
   * @param {number} count
   * @param {(index: number) => HTMLElement} buildRow
   */
  constructor(pane, count, buildRow) {
    this.pane = pane;
    this.count = count;
    this.buildRow = buildRow;
    this.isLong = count > MOST_BUILT;
    this.rows = element("div", this.isLong ? "rows long" : "rows");
    this.spacer = element("div", "");
    pane.append(this.spacer, this.rows);
    if (this.isLong) {
      this.spacer.style.height = `calc(var(--row) * ${count})`;
      pane.addEventListener("scroll", () => this.draw());
    }
  }

  /** @returns {number} */
  rowHeight() {
    return this.spacer.getBoundingClientRect().height / this.count || 1;
  }

  /**
   * @param {MouseEvent} event
   * @returns {number} The index of the row under the pointer, or -1.
   */
  indexAt(event) {
    const row = event.target instanceof Element ? event.target.closest(".row") : null;
    return row instanceof HTMLElement ? Number(row.dataset.index) : -1;
  }

  /** @param {number | undefined} index Draws the list, with this row in view. */
  drawAt(index) {
    if (index === undefined) {
      this.draw();
    } else if (this.isLong) {
      // Which rows are built depends on where the list is scrolled to.
      bringIntoView(this.pane, index * this.rowHeight(), this.rowHeight());
      this.draw();
    } else {
      this.draw();
      const row = this.rows.children[index];
      if (row instanceof HTMLElement) bringIntoView(this.pane, row.offsetTop, row.offsetHeight);
    }
  }

  draw() {
    let first = 0;
    let end = this.count;
    if (this.isLong) {
      first = Math.max(0, Math.floor(this.pane.scrollTop / this.rowHeight()) - SPARE_ROWS);
      end = Math.min(end, first + Math.ceil(this.pane.clientHeight / this.rowHeight()) + 2 * SPARE_ROWS);
      this.rows.style.top = `calc(var(--row) * ${first})`;
    }
    const rows = [];
    for (let index = first; index < end; index++) {
      const row = this.buildRow(index);
      row.dataset.index = String(index);
      rows.push(row);
    }
    this.rows.replaceChildren(...rows);
  }
}
