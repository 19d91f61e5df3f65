package io.cmsc.cli;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.regex.Pattern;

/** Plain text for a terminal. */
final class Text {
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private Text() {}

  /** Replaces control characters, so that a name cannot start a line or drive the terminal. */
  static String printable(String text) {
    return UNPRINTABLE.matcher(text).replaceAll("?");
  }

  /** Escapes the same characters in JSON, which keeps its value and its lines. */
  static String printableJson(String json) {
    return UNPRINTABLE
        .matcher(json)
        .replaceAll(
            match ->
                match.group().equals("\n")
                    ? "\n"
                    : match
                        .group()
                        .chars()
                        .mapToObj(unit -> "\\\\u%04x".formatted(unit))
                        .collect(joining()));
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
