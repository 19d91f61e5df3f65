package io.cmsc.stub;

/**
 * A client's side of a call with a stream each way. Use it in try-with-resources.
 *
 * <p>A client that only sends stalls a server that replies as it goes, and then stalls itself. Take
 * turns, or send on one thread and receive on another.
 */
public interface BidiStream<Q, R> extends Sender<Q>, ReplyStream<R> {
  /** Tells the server that there are no more requests. Replies go on arriving. */
  void finishSending();
}
