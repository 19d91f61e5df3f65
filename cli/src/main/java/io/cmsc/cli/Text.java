package io.cmsc.cli;

import java.util.List;

/** Plain text for a terminal. */
final class Text {
  private Text() {}

  /** Replaces control characters, so that a name cannot start a line or drive the terminal. */
  static String printable(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }

  /**
   * Lines up rows of equal length: the first and last columns to the left, the rest to the right.
   */
  static String table(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], row.get(i).length());
      }
    }
    StringBuilder table = new StringBuilder();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        String cell = printable(row.get(i));
        String padding = " ".repeat(widths[i] - cell.length());
        line.append(i == 0 || i == widths.length - 1 ? cell + padding : padding + cell)
            .append("  ");
      }
      table.append(line.toString().stripTrailing()).append('\n');
    }
    return table.toString();
  }
}
