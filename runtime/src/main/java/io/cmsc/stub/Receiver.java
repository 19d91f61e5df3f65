package io.cmsc.stub;

import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** The receiving side of a stream. Each message is given once, to a loop or to {@link #receive}. */
public interface Receiver<T> extends Iterable<T> {
  /**
   * Waits for the next message. An interrupt ends the call, and the thread stays interrupted.
   *
   * @return null once the peer has finished and every message has been given
   * @throws io.grpc.StatusRuntimeException if the call has failed or was cancelled, so that a
   *     stream cut short never looks whole
   */
  @Nullable T receive();

  /** Iterates over the remaining messages. {@code hasNext} waits and throws as {@link #receive}. */
  @Override
  default Iterator<T> iterator() {
    return new Iterator<>() {
      private @Nullable T next;

      @Override
      public boolean hasNext() {
        if (next == null) {
          next = receive();
        }
        return next != null;
      }

      @Override
      public T next() {
        T message = next != null ? next : receive();
        if (message == null) {
          throw new NoSuchElementException("the stream has ended");
        }
        next = null;
        return message;
      }
    };
  }
}
