package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.lang.ProcessBuilder.Redirect;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Help.Ansi;

/** Redraws a terminal in place. It changes no mode, so there is nothing to restore on any exit. */
final class Screen {
  private static final Pattern SIZE = Pattern.compile("([1-9]\\d{0,3}) ([1-9]\\d{0,3})\\s*");

  private final PrintWriter out;
  private int columns = 80;
  private int rows = 24;
  private boolean begun;

  Screen(PrintWriter out) {
    this.out = out;
  }

  /** Whether standard input and output are a terminal that can move its cursor. */
  @SuppressWarnings("SystemConsoleNull") // It is null before Java 22, and both cases are met.
  static boolean isAvailable() {
    Console console = System.console();
    if (console == null || "dumb".equals(System.getenv("TERM"))) {
      return false;
    }
    try {
      // From Java 22 there may be a console without a terminal.
      return (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  /** Draws the plot, and {@code footer} in the row that it leaves free. */
  void show(History history, String footer) throws InterruptedException {
    readSize();
    // Scrolling, unlike clearing, keeps what was on the screen in the terminal's history.
    StringBuilder frame = new StringBuilder(begun ? "" : "\n".repeat(rows)).append("\033[H");
    begun = true;
    List<String> lines = TerminalPlot.draw(history, columns, rows, Ansi.AUTO.enabled());
    lines.forEach(line -> frame.append(line).append("\033[K\n"));
    frame.append(footer, 0, Math.min(footer.length(), columns - 1));
    out.print(frame.append("\033[J"));
    out.flush();
  }

  /** Java cannot ask a terminal its size. Where stty cannot either, the last size stands. */
  private void readSize() throws InterruptedException {
    try {
      Process stty =
          new ProcessBuilder("stty", "size")
              .redirectInput(Redirect.INHERIT)
              .redirectError(Redirect.DISCARD)
              .start();
      Matcher size = SIZE.matcher(new String(stty.getInputStream().readAllBytes(), US_ASCII));
      if (stty.waitFor() == 0 && size.matches()) {
        rows = Integer.parseInt(size.group(1));
        columns = Integer.parseInt(size.group(2));
      }
    } catch (IOException e) {
      // No stty, as on Windows.
    }
  }
}
