package io.cmsc.testing;

import static com.google.common.base.Preconditions.checkArgument;

import java.time.Duration;

/**
 * What a {@link FaultyLink} does to datagrams. It is immutable: start from {@link #NONE}. Each
 * probability is from 0 to 1, and is drawn for each datagram.
 */
public final class Faults {
  /** Every datagram is passed on at once. */
  public static final Faults NONE = new Faults(0, 0, 0, 0, 0, 0);

  /** No datagram gets through. */
  public static final Faults PARTITION = NONE.withLoss(1);

  final double loss;
  final double duplication;
  final double corruption;
  final double reordering;
  final long holdNanos;
  final long delayNanos;

  private Faults(
      double loss,
      double duplication,
      double corruption,
      double reordering,
      long holdNanos,
      long delayNanos) {
    this.loss = loss;
    this.duplication = duplication;
    this.corruption = corruption;
    this.reordering = reordering;
    this.holdNanos = holdNanos;
    this.delayNanos = delayNanos;
  }

  /** Drops datagrams. The other faults apply to those that are left. */
  public Faults withLoss(double probability) {
    return new Faults(
        checked("loss", probability), duplication, corruption, reordering, holdNanos, delayNanos);
  }

  /** Sends datagrams twice. Each copy is corrupted and reordered on its own. */
  public Faults withDuplication(double probability) {
    return new Faults(
        loss, checked("duplication", probability), corruption, reordering, holdNanos, delayNanos);
  }

  /** Flips one bit of datagrams. */
  public Faults withCorruption(double probability) {
    return new Faults(
        loss, duplication, checked("corruption", probability), reordering, holdNanos, delayNanos);
  }

  /** Holds datagrams back for a random time of up to 5 ms, so that later ones overtake them. */
  public Faults withReordering(double probability) {
    return withReordering(probability, Duration.ofMillis(5));
  }

  /** Holds datagrams back for a random time of up to {@code hold}, which is at most an hour. */
  public Faults withReordering(double probability, Duration hold) {
    return new Faults(
        loss,
        duplication,
        corruption,
        checked("reordering", probability),
        checked("hold", hold),
        delayNanos);
  }

  /** Delays every datagram by at most an hour. Delays end up to a millisecond late. */
  public Faults withDelay(Duration delay) {
    return new Faults(
        loss, duplication, corruption, reordering, holdNanos, checked("delay", delay));
  }

  private static double checked(String name, double probability) {
    checkArgument(
        probability >= 0 && probability <= 1,
        "%s is a probability from 0 to 1, not %s",
        name,
        probability);
    return probability;
  }

  private static long checked(String name, Duration time) {
    checkArgument(
        !time.isNegative() && time.compareTo(Duration.ofHours(1)) <= 0,
        "%s must be from zero to an hour, not %s",
        name,
        time);
    return time.toNanos();
  }

  @Override
  public String toString() {
    return "Faults{loss=%s, duplication=%s, corruption=%s, reordering=%s for up to %s, delay=%s}"
        .formatted(
            loss,
            duplication,
            corruption,
            reordering,
            Duration.ofNanos(holdNanos),
            Duration.ofNanos(delayNanos));
  }
}
