package io.cmsc.stub;

import io.grpc.Metadata;
import io.grpc.Status;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Where a stream's callbacks meet the threads that wait for them. Nothing calls into gRPC under the
 * lock, since a transport may hold a lock of its own while it calls back.
 */
final class Inbox<T> {
  /** How many messages are asked for ahead of the reader, and so the most that are held. */
  static final int READ_AHEAD = 4;

  /** How a call ended. */
  record End(Status status, Metadata trailers) {
    void throwIfFailed() {
      if (!status.isOk()) {
        throw status.asRuntimeException(trailers);
      }
    }
  }

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition readable = lock.newCondition();
  private final Condition writable = lock.newCondition();
  private final Queue<T> messages = new ArrayDeque<>(READ_AHEAD);
  private boolean lastMessageSeen;
  private volatile int wakeUps;
  private volatile @Nullable End end;

  void add(T message) {
    lock.lock();
    try {
      messages.add(message);
      readable.signal();
    } finally {
      lock.unlock();
    }
  }

  /** No more messages will come, though the call goes on. */
  void finishMessages() {
    lock.lock();
    try {
      lastMessageSeen = true;
      readable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  /** Ends the call, unless it has ended. */
  void finish(Status status, Metadata trailers) {
    lock.lock();
    try {
      if (end == null) {
        end = new End(status, trailers);
      }
      readable.signalAll();
      writable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  @Nullable End end() {
    return end;
  }

  /** Waits for a message, or returns null if none will come. */
  @Nullable T take() throws InterruptedException {
    lock.lock();
    try {
      if (end == null && Thread.interrupted()) {
        throw new InterruptedException();
      }
      while (messages.isEmpty() && !lastMessageSeen && end == null) {
        readable.await();
      }
      return messages.poll();
    } finally {
      lock.unlock();
    }
  }

  /** Makes senders look at the call again. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Written only under the lock.
  void wakeSenders() {
    lock.lock();
    try {
      wakeUps++;
      writable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  /** Read this before asking whether the call is ready, and pass it to {@link #awaitWakeUp}. */
  int wakeUps() {
    return wakeUps;
  }

  void awaitWakeUp(int seen) throws InterruptedException {
    lock.lock();
    try {
      while (wakeUps == seen && end == null) {
        writable.await();
      }
    } finally {
      lock.unlock();
    }
  }

  /** Waits, through interrupts, for the end of a call that has been cancelled. */
  void awaitEnd() {
    lock.lock();
    try {
      while (end == null) {
        writable.awaitUninterruptibly();
      }
    } finally {
      lock.unlock();
    }
  }
}
