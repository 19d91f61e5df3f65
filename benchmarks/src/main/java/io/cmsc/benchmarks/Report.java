package io.cmsc.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The results, as Markdown tables. */
final class Report {
  final List<Row> againstGrpc = new ArrayList<>();
  final List<Row> scaling = new ArrayList<>();
  private final List<String> others = new ArrayList<>();

  /** Adds a figure that is compared with nothing but its target. */
  void add(String work, String result, String target, boolean met) {
    others.add("| " + work + " | " + result + " | " + target + " | " + verdict(met) + " |\n");
  }

  /** Adds a figure that has no target, or the reason that there is none. */
  void note(String work, String result) {
    others.add("| " + work + " | " + result + " | | |\n");
  }

  String markdown() {
    StringBuilder text = new StringBuilder();
    table(text, againstGrpc, "CMSC", "gRPC");
    table(text, scaling, "Larger", "Smaller");
    if (!others.isEmpty()) {
      text.append("| Work | Result | Target | Met |\n|---|---|---|---|\n");
      others.forEach(text::append);
    }
    return text.toString();
  }

  private static void table(StringBuilder text, List<Row> rows, String ours, String other) {
    if (rows.isEmpty()) {
      return;
    }
    text.append("| Work | Unit | " + ours + " | " + other + " | Ratio (range) | Target | Met |");
    text.append(" CPU µs each |\n|---|---|--:|--:|---|---|---|---|\n");
    for (Row row : rows) {
      double[] ratios = row.ratios();
      text.append(
          String.format(
              Locale.ROOT,
              "| %s | %s | %s | %s | %.2f (%.2f–%.2f) | %s | %s | %s, %s |\n",
              row.work(),
              row.unit(),
              number(Row.median(row.ours(), row.figure())),
              number(Row.median(row.other(), row.figure())),
              row.ratio(),
              ratios[0],
              ratios[ratios.length - 1],
              row.hasTarget() ? (row.atLeast() ? "≥ " : "≤ ") + row.target() : "",
              row.hasTarget() ? verdict(row.isMet()) : "",
              number(Row.median(row.ours(), Figures::cpuMicros)),
              number(Row.median(row.other(), Figures::cpuMicros))));
    }
    text.append('\n');
  }

  private static String verdict(boolean met) {
    return met ? "yes" : "**no**";
  }

  static String number(double value) {
    return String.format(
        Locale.ROOT, value >= 100 ? "%,.0f" : value >= 10 ? "%.1f" : "%.2f", value);
  }
}
