package io.cmsc.stub;

/** A client's side of a call with a stream of requests. Use it in try-with-resources. */
public interface RequestStream<Q, R> extends Sender<Q>, AutoCloseable {
  /**
   * Tells the server that there are no more requests, and waits for its reply. Call it once.
   *
   * @throws io.grpc.StatusRuntimeException if the call fails
   */
  R finish();

  /** Cancels the call unless it has ended. Any thread may call this, and it does not wait. */
  @Override
  void close();
}
