package io.cmsc.grpc;

import io.cmsc.protocol.ServerCall;
import io.cmsc.protocol.ServerEndpoint;
import io.cmsc.udp.Driver;

/**
 * Tells the protocol what becomes of a request's bytes once it has handed them over: how many are
 * used up, which earns the client credit, and how much memory they still take, which counts against
 * the server's limit. Small amounts are covered by what every call is charged, and take no lock.
 */
final class RequestLedger {
  private static final int SMALL_BYTES = 1024;

  /** The application is taken to hold at most this many messages: a generated stub's read-ahead. */
  private static final int MAX_HELD_MESSAGES = 4;

  private final Driver<ServerEndpoint> driver;
  private final ServerCall call;

  // The event loop's side.
  private long headBytes;
  private long skippedBytes;
  private volatile long readerBytes;

  // The deframer's side.
  private long deframedBytes;
  private int messageBytes;
  private final int[] messages = new int[MAX_HELD_MESSAGES];
  private int delivered;
  private int released;
  private long heldMessageBytes;
  private volatile long applicationBytes;

  RequestLedger(Driver<ServerEndpoint> driver, ServerCall call) {
    this.driver = driver;
    this.call = call;
  }

  /** Parsed, a head takes about twice its weight, for as long as the call runs. */
  void onHead(int weight) {
    headBytes = Math.max(0, 2L * weight - SMALL_BYTES);
  }

  /** The reader has been through some more bytes. */
  void onRead(BlockReader reader) {
    skippedBytes += reader.takeBlockBytes();
    long held = headBytes + reader.partialBytes();
    if (held != readerBytes || skippedBytes >= News.CONSUMED_STEP_BYTES) {
      readerBytes = held;
      report(skippedBytes);
      skippedBytes = 0;
    }
  }

  void onDeframed(int bytes) {
    messageBytes += bytes;
    deframedBytes += bytes;
    if (deframedBytes >= News.CONSUMED_STEP_BYTES) {
      report(deframedBytes);
      deframedBytes = 0;
    }
  }

  /** A message is the application's, which may hold it until it asks for another. */
  void onDelivered() {
    if (delivered - released == MAX_HELD_MESSAGES) {
      releaseOldest();
    }
    messages[delivered++ & (MAX_HELD_MESSAGES - 1)] = messageBytes;
    heldMessageBytes += messageBytes;
    messageBytes = 0;
    updateApplicationBytes();
  }

  void onRequested() {
    if (released != delivered) {
      releaseOldest();
      updateApplicationBytes();
    }
  }

  private void releaseOldest() {
    heldMessageBytes -= messages[released++ & (MAX_HELD_MESSAGES - 1)];
  }

  private void updateApplicationBytes() {
    long held = heldMessageBytes <= SMALL_BYTES ? 0 : heldMessageBytes;
    if (held != applicationBytes) {
      applicationBytes = held;
      report(0);
    }
  }

  private void report(long consumedBytes) {
    long now = driver.enter();
    try {
      call.consumed(consumedBytes, now);
      call.holdPartial(readerBytes + applicationBytes, now);
    } finally {
      driver.leave();
    }
  }
}
