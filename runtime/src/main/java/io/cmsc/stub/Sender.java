package io.cmsc.stub;

/** The sending side of a stream. Any thread may use it. */
public interface Sender<T> {
  /**
   * Sends a message, first waiting until the peer has room for more. An interrupt ends the call,
   * and the thread stays interrupted.
   *
   * @return false if the message was dropped because the server has already ended the call without
   *     an error; on a server, always true
   * @throws io.grpc.StatusRuntimeException if the call has failed or was cancelled
   * @throws IllegalStateException if this side has finished sending
   */
  boolean send(T message);
}
