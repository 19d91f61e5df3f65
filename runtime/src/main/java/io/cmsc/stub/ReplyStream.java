package io.cmsc.stub;

/** A client's side of a call with a stream of replies. Use it in try-with-resources. */
public interface ReplyStream<R> extends Receiver<R>, AutoCloseable {
  /** Cancels the call unless it has ended. Any thread may call this, and it does not wait. */
  @Override
  void close();
}
