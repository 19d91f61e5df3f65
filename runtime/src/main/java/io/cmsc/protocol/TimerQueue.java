package io.cmsc.protocol;

import java.util.Arrays;

/**
 * A binary heap of timers. Most timers only ever move later, so an entry is left where it is and
 * put right when it comes up.
 */
final class TimerQueue {
  private static final int MIN_CAPACITY = 16;

  private Timed[] heap = new Timed[MIN_CAPACITY];
  private int size;

  long next() {
    return size == 0 ? Settings.NEVER : heap[0].timerNanos;
  }

  /** Takes note that one of the timers of {@code timed} may have moved earlier. */
  void update(Timed timed) {
    long nanos = timed.nextTimer();
    if (timed.timerIndex >= 0) {
      if (nanos < timed.timerNanos) {
        timed.timerNanos = nanos;
        siftUp(timed.timerIndex, timed);
      }
    } else if (nanos != Settings.NEVER) {
      if (size == heap.length) {
        heap = Arrays.copyOf(heap, size * 2);
      }
      timed.timerNanos = nanos;
      siftUp(size++, timed);
    }
  }

  void remove(Timed timed) {
    int index = timed.timerIndex;
    if (index < 0) {
      return;
    }
    timed.timerIndex = -1;
    Timed last = heap[--size];
    heap[size] = null;
    if (index < size) {
      siftDown(index, last);
      siftUp(last.timerIndex, last);
    }
    if (heap.length > 1024 && size < heap.length / 8) {
      heap = Arrays.copyOf(heap, heap.length / 2);
    }
  }

  void fire(long now) {
    while (next() <= now) {
      Timed timed = heap[0];
      remove(timed);
      timed.onTimer(now);
      assert timed.nextTimer() > now : timed + " left a timer due";
      remove(timed);
      update(timed);
    }
  }

  private void siftUp(int from, Timed timed) {
    int index = from;
    while (index > 0 && heap[(index - 1) / 2].timerNanos > timed.timerNanos) {
      place(index, heap[(index - 1) / 2]);
      index = (index - 1) / 2;
    }
    place(index, timed);
  }

  private void siftDown(int from, Timed timed) {
    int index = from;
    for (int child = 2 * index + 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && heap[child + 1].timerNanos < heap[child].timerNanos) {
        child++;
      }
      if (heap[child].timerNanos >= timed.timerNanos) {
        break;
      }
      place(index, heap[child]);
      index = child;
    }
    place(index, timed);
  }

  private void place(int index, Timed timed) {
    heap[index] = timed;
    timed.timerIndex = index;
  }
}
