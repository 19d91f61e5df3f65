package io.cmsc.testing;

import java.util.SplittableRandom;

/** One direction's faults, dice and counts. The link's lock guards it. */
final class Lane {
  final SplittableRandom random;
  Faults faults = Faults.NONE;
  long received;
  long bytes;
  long forwarded;
  long lost;
  long duplicated;
  long reordered;
  long corrupted;
  long undeliverable;
  long unrecorded;

  Lane(SplittableRandom random) {
    this.random = random;
  }

  boolean chance(double probability) {
    return probability > 0 && random.nextDouble() < probability;
  }

  Traffic traffic() {
    return new Traffic(
        received,
        bytes,
        forwarded,
        lost,
        duplicated,
        reordered,
        corrupted,
        undeliverable,
        unrecorded);
  }
}
