package io.cmsc.verification.simulate;

/**
 * The bytes between one run of a server and one address. The address cannot have proved itself
 * until something has reached it and it has then been heard from again.
 */
final class Exposure {
  private long receivedBytes;
  private long sentBytes;
  private boolean reached;
  private boolean mayBeProven;

  void onReceived(int bytes) {
    receivedBytes += bytes;
    mayBeProven = reached;
  }

  void onSent(int bytes) {
    sentBytes += bytes;
    if (!mayBeProven && sentBytes > 3 * receivedBytes) {
      throw new Violation(
          Promise.AMPLIFICATION,
          "an unproven address was sent " + sentBytes + " bytes for its " + receivedBytes);
    }
  }

  void onReached() {
    reached = true;
  }
}
