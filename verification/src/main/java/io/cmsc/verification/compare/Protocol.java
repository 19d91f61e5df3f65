package io.cmsc.verification.compare;

/**
 * A way to get messages from one station to another, in order and at most once.
 *
 * @param <P> its packets
 */
interface Protocol<P> {
  /** One run of one end. A crash loses all that it holds. */
  interface End<P> {
    void receive(P packet);

    /** Whether it remembers anything of a connection. */
    boolean holdsRecord();
  }

  /** The end that has something to say. */
  interface Sender<P> extends End<P> {
    /** Sends a message, and closes the connection after it if it is the {@code last}. */
    void send(String message, boolean last);
  }

  Sender<P> startSender(Station<P> station);

  End<P> startReceiver(Station<P> station);
}
