package io.cmsc.verification.simulate;

import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;

/** A run's only source of chance. */
final class Dice implements RandomGenerator {
  private final SplittableRandom random;

  Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  @Override
  public long nextLong() {
    return random.nextLong();
  }

  boolean chance(double probability) {
    return probability > 0 && random.nextDouble() < probability;
  }

  /** From {@code least} to {@code most}, with every order of magnitude as likely as the next. */
  long span(long least, long most) {
    return most <= least ? most : (long) (least * Math.pow((double) most / least, nextDouble()));
  }

  int size(int least, int most) {
    return (int) span(least, most);
  }

  long oneOf(long... values) {
    return values[nextInt(values.length)];
  }

  <T> T oneOf(List<T> values) {
    return values.get(nextInt(values.size()));
  }
}
