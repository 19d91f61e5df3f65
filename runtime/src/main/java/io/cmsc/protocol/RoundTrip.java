package io.cmsc.protocol;

import static io.cmsc.protocol.Settings.MAX_ACK_DELAY_NANOS;
import static io.cmsc.protocol.Settings.MILLI;
import static io.cmsc.protocol.Settings.SECOND;

/**
 * A path's round-trip estimate and the time-outs that follow from it: RFC 9002, sections 5 and 6.
 */
final class RoundTrip {
  private static final long INITIAL_NANOS = 100 * MILLI;
  private static final long GRANULARITY_NANOS = MILLI;

  /** A longer sample is a pause or a clock's jump rather than the network. */
  private static final long MAX_SAMPLE_NANOS = 2 * SECOND;

  private boolean sampled;
  private long latest;
  private long smoothed;
  private long variation;

  // How much longer than the round trip a unary request waits for its reply or acknowledgement.
  private long answerDelay = MAX_ACK_DELAY_NANOS;
  private long answerVariation;

  RoundTrip() {
    restart();
  }

  /** The route has changed, so what was learnt of it no longer holds. */
  void restart() {
    sampled = false;
    latest = INITIAL_NANOS;
    smoothed = INITIAL_NANOS;
    variation = INITIAL_NANOS / 2;
  }

  void sample(long nanos) {
    latest = Math.max(1000, Math.min(nanos, MAX_SAMPLE_NANOS));
    if (sampled) {
      variation += (Math.abs(smoothed - latest) - variation) / 4;
      smoothed += (latest - smoothed) / 8;
    } else {
      sampled = true;
      smoothed = latest;
      variation = latest / 2;
    }
  }

  /**
   * Takes the time from a unary request's first transmission to its acknowledgement. Retransmitted
   * requests count too: they push the time-out up until it clears the handler's usual time.
   */
  void sampleAnswer(long nanos) {
    long delay = Math.max(0, Math.min(nanos - smoothed, MAX_ACK_DELAY_NANOS));
    answerVariation += (Math.abs(answerDelay - delay) - answerVariation) / 4;
    answerDelay += (delay - answerDelay) / 8;
  }

  boolean isSampled() {
    return sampled;
  }

  long smoothedNanos() {
    return smoothed;
  }

  /** How long an overtaken message may be merely late. */
  long lossDelayNanos() {
    return Math.max(GRANULARITY_NANOS, Math.max(smoothed, latest) * 9 / 8);
  }

  /** The probe time-out, for a peer that may delay its acknowledgement in full. */
  long timeoutNanos() {
    return promptTimeoutNanos() + MAX_ACK_DELAY_NANOS;
  }

  /**
   * The probe time-out of a unary request, whose reply is its acknowledgement. Where answers take
   * less than the timers' granularity, twice their usual time is slack enough.
   */
  long answerTimeoutNanos() {
    long usual = smoothed + answerDelay;
    long slack = Math.max(4 * (variation + answerVariation), Math.min(usual, GRANULARITY_NANOS));
    return Math.max(GRANULARITY_NANOS, Math.min(usual + slack, timeoutNanos()));
  }

  /** The probe time-out, for a peer that acknowledges at once. */
  long promptTimeoutNanos() {
    return smoothed + Math.max(GRANULARITY_NANOS, 4 * variation);
  }

  /** Doubles {@code baseNanos} for each of {@code tries}, but not past the cap. */
  static long backOff(long baseNanos, int tries, long capNanos) {
    return Math.max(baseNanos, Math.min(baseNanos << Math.min(tries, 16), capNanos));
  }
}
