package io.cmsc.cli;

import static java.util.Comparator.comparing;

import com.google.common.base.Splitter;
import io.cmsc.clocksync.ClockOffset;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One screen of a watch, in ASCII: the verdict, a plot with a column for each round and a letter
 * for each source, and the latest figures. The scale is fixed to epsilon, so that a screen can be
 * read at a glance, and what lies beyond it gets a row of its own.
 */
final class TerminalPlot {
  static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("HH:mm:ss").withZone(ZoneOffset.UTC);

  /** Sources past the letters share the last mark. */
  private static final String MARKS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz#";

  private static final int HEADLINE_ROWS = 3;
  private static final int MAX_ROWS_PER_EPSILON = 8;

  /** The headline, two rows beyond the scale, zero, the axis, the key, a gap and the heading. */
  private static final int FIXED_ROWS = HEADLINE_ROWS + 8;

  private final History history;
  private final ClockCheck check;
  private final List<Standing> standings;
  private final int columns;
  private final int rows;
  private final boolean colour;
  private final int rowsPerEpsilon;

  private TerminalPlot(History history, int columns, int rows, boolean colour) {
    this.history = history;
    this.check = history.latest().check();
    this.standings = check.standings();
    // Filling the last column or row would make some terminals scroll.
    this.columns = Math.max(1, columns - 1);
    this.rows = Math.max(1, rows - 1);
    this.colour = colour;
    int spare = this.rows - FIXED_ROWS - standings.size();
    this.rowsPerEpsilon = Math.max(2, Math.min(spare / 4 * 2, MAX_ROWS_PER_EPSILON));
  }

  /** Returns lines that fit a terminal of this size. */
  static List<String> draw(History history, int columns, int rows, boolean colour) {
    return new TerminalPlot(history, columns, rows, colour).draw();
  }

  private List<String> draw() {
    List<String> lines = new ArrayList<>(headline());
    lines.addAll(plot());
    lines.add(
        cut(
            "Offset from "
                + history.centreName()
                + ". '*' is several sources, and ':' an error band."));
    lines.add("");
    lines.addAll(table(rows - lines.size()));
    return lines.subList(0, Math.min(lines.size(), rows));
  }

  private List<String> headline() {
    List<String> lines = new ArrayList<>();
    String rest = CheckText.headline(check);
    while (lines.size() < HEADLINE_ROWS - 1 && rest.length() > columns) {
      int space = rest.lastIndexOf(' ', columns);
      int end = space > 0 ? space : columns;
      lines.add(rest.substring(0, end));
      rest = rest.substring(end).strip();
    }
    lines.add(cut(rest));
    lines.replaceAll(line -> paint(line, check.health()));
    while (lines.size() < HEADLINE_ROWS) {
      lines.add("");
    }
    return lines;
  }

  private List<String> plot() {
    int height = 2 * rowsPerEpsilon + 3;
    List<String> labels = IntStream.range(0, height).mapToObj(this::label).toList();
    int margin = labels.stream().mapToInt(String::length).max().orElseThrow();
    int width = Math.max(1, columns - margin - 2);
    char[][] grid = new char[height][width];
    for (int row = 0; row < height; row++) {
      int level = Math.abs(level(row));
      Arrays.fill(
          grid[row], level == rowsPerEpsilon ? '=' : 2 * level == rowsPerEpsilon ? '-' : ' ');
    }
    List<History.Round> rounds = history.last(width);
    for (int i = 0; i < rounds.size(); i++) {
      mark(grid, width - rounds.size() + i, rounds.get(i));
    }
    List<String> lines = new ArrayList<>();
    for (int row = 0; row < height; row++) {
      String label = labels.get(row);
      lines.add(cut(" ".repeat(margin - label.length()) + label + " |" + new String(grid[row])));
    }
    lines.add(cut(" ".repeat(margin) + " +" + axis(rounds, width)));
    return lines;
  }

  private void mark(char[][] grid, int column, History.Round round) {
    for (ClockOffset skew : round.skews().stream().flatMap(each -> each.stream()).toList()) {
      int bottom = row(skew.offset().minus(skew.uncertainty()));
      for (int row = row(skew.offset().plus(skew.uncertainty())); row <= bottom; row++) {
        grid[row][column] = ':';
      }
    }
    for (int source = 0; source < round.skews().size(); source++) {
      if (round.skews().get(source).isPresent()) {
        char[] row = grid[row(round.skews().get(source).get().offset())];
        row[column] = row[column] == ':' ? markOf(source) : '*';
      }
    }
  }

  /** Rows count down from the top, and levels up from zero. */
  private int level(int row) {
    return rowsPerEpsilon + 1 - row;
  }

  private int row(Duration offset) {
    double epsilons = history.inEpsilons(offset.abs());
    int level = epsilons > 1 ? rowsPerEpsilon + 1 : (int) Math.round(epsilons * rowsPerEpsilon);
    return rowsPerEpsilon + 1 + (offset.isNegative() ? level : -level);
  }

  private String label(int row) {
    int level = Math.abs(level(row));
    String sign = level(row) < 0 ? "-" : "+";
    if (level > rowsPerEpsilon) {
      return level(row) < 0 ? "below" : "above";
    }
    if (level == rowsPerEpsilon) {
      return sign + Durations.exact(check.epsilon());
    }
    return 2 * level == rowsPerEpsilon
        ? sign + Durations.exact(check.limit())
        : level == 0 ? "0" : "";
  }

  private static String axis(List<History.Round> rounds, int width) {
    String first = TIME.format(rounds.get(0).time()) + " ";
    String last = " " + TIME.format(rounds.get(rounds.size() - 1).time()) + " UTC";
    int between = rounds.size() - first.length() - last.length();
    String times = between < 0 ? last : first + "_".repeat(between) + last;
    return "_".repeat(Math.max(0, width - times.length())) + times;
  }

  /** If not all sources fit, those in most trouble are shown. */
  private List<String> table(int room) {
    List<Integer> shown = IntStream.range(0, standings.size()).boxed().toList();
    if (shown.size() + 1 > room) {
      shown =
          shown.stream()
              .sorted(
                  comparing((Integer source) -> standings.get(source).health())
                      .thenComparing(this::distance)
                      .reversed())
              .limit(Math.max(0, room - 2))
              .toList();
    }
    List<List<String>> cells = new ArrayList<>();
    cells.add(CheckText.heading("  SOURCE"));
    for (int source : shown) {
      Standing standing = standings.get(source);
      String name = markOf(source) + " " + standing.kind().key() + " " + standing.source().name();
      cells.add(CheckText.row(name, history.latest().skews().get(source), standing));
    }
    List<String> lines =
        new ArrayList<>(Splitter.on('\n').omitEmptyStrings().splitToList(Text.table(cells)));
    lines.replaceAll(this::cut);
    for (int i = 0; i < shown.size(); i++) {
      lines.set(i + 1, paint(lines.get(i + 1), standings.get(shown.get(i)).health()));
    }
    if (shown.size() < standings.size()) {
      lines.add(cut("  and " + (standings.size() - shown.size()) + " more"));
    }
    return lines;
  }

  private Duration distance(int source) {
    return history.latest().skews().get(source).map(ClockOffset::worstCase).orElse(Duration.ZERO);
  }

  private static char markOf(int source) {
    return MARKS.charAt(Math.min(source, MARKS.length() - 1));
  }

  private String cut(String line) {
    String text = line.stripTrailing();
    if (text.length() <= columns) {
      return text;
    }
    return columns > 3 ? text.substring(0, columns - 3) + "..." : text.substring(0, columns);
  }

  private String paint(String line, Health health) {
    int code =
        switch (health) {
          case OK -> 32;
          case WARNING -> 33;
          case UNKNOWN -> 35;
          case CRITICAL -> 31;
        };
    return colour ? "\033[" + code + "m" + line + "\033[0m" : line;
  }
}
