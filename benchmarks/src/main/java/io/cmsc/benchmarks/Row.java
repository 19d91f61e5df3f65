package io.cmsc.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * One comparison. Each run of ours is divided by the run of the other that stood next to it in
 * time.
 *
 * @param target the bound on the ratio, or NaN
 * @param atLeast whether more is better
 */
record Row(
    String work,
    String unit,
    List<Figures> ours,
    List<Figures> other,
    ToDoubleFunction<Figures> figure,
    double target,
    boolean atLeast) {

  /** In rising order. */
  double[] ratios() {
    return IntStream.range(0, ours.size())
        .mapToDouble(i -> figure.applyAsDouble(ours.get(i)) / figure.applyAsDouble(other.get(i)))
        .sorted()
        .toArray();
  }

  double ratio() {
    return median(ratios());
  }

  boolean hasTarget() {
    return !Double.isNaN(target);
  }

  boolean isMet() {
    return atLeast ? ratio() >= target : ratio() <= target;
  }

  static double median(List<Figures> runs, ToDoubleFunction<Figures> figure) {
    return median(runs.stream().mapToDouble(figure).toArray());
  }

  private static double median(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
