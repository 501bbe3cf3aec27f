/** The timetable stores these fields on each item, so that it can move or remove the item without a search. */
export interface Timed {
  due: number;
  /** The item's index in the heap, or -1 while it is not in the timetable. */
  heapIndex: number;
}

/** A priority queue of items by due time, kept as a binary heap. */
export class Timetable<T extends Timed> {
  readonly #heap: T[] = [];

  get first(): T | undefined {
    return this.#heap[0];
  }

  /** Adds or reschedules an item. A due time of Infinity removes it. */
  set(item: T, due: number): void {
    if (due !== Number.POSITIVE_INFINITY) {
      item.due = due;
      this.#sift(item, item.heapIndex < 0 ? this.#heap.length : item.heapIndex);
    } else if (item.heapIndex >= 0) {
      const last = this.#heap.pop();
      if (last && last !== item) this.#sift(last, item.heapIndex);
      item.heapIndex = -1;
    }
  }

  /** Moves an item up or down from index `start` until the heap is in order. */
  #sift(item: T, start: number): void {
    const heap = this.#heap;
    let index = start;
    while (index > 0) {
      const parent = heap[(index - 1) >> 1] as T;
      if (parent.due <= item.due) break;
      index = this.#move(parent, index);
    }
    while (2 * index + 1 < heap.length) {
      const [left, right] = [heap[2 * index + 1] as T, heap[2 * index + 2]];
      const child = right && right.due < left.due ? right : left;
      if (child.due >= item.due) break;
      index = this.#move(child, index);
    }
    heap[index] = item;
    item.heapIndex = index;
  }

  /** Returns the index that the item has left. */
  #move(item: T, to: number): number {
    const from = item.heapIndex;
    this.#heap[to] = item;
    item.heapIndex = to;
    return from;
  }
}
