package io.cmsc.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.html.HtmlEscapers;
import com.google.common.io.Resources;
import io.cmsc.clocksync.ClockOffset;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** A watch as one page that loads nothing else: the verdict, and a plot for each source. */
final class WatchPage {
  // The plotting area within each picture's 420 by 190 units.
  private static final double LEFT = 66;
  private static final double RIGHT = 412;
  private static final double MIDDLE = 86;
  private static final double PER_EPSILON = 62;

  /** In epsilons. Anything further is drawn here, beyond the limit's line. */
  private static final double EDGE = 1.25;

  /** A young watch is not stretched over the whole width. */
  private static final int MIN_ROUNDS = 30;

  private final String template;

  WatchPage() throws IOException {
    template = Resources.toString(Resources.getResource(WatchPage.class, "watch.html"), UTF_8);
  }

  /** The text of the page's only element with this tag, for the content security policy. */
  String inline(String tag) {
    int start = template.indexOf("<" + tag + ">") + tag.length() + 2;
    return template.substring(start, template.indexOf("</" + tag + ">"));
  }

  String of(History history) {
    ClockCheck check = history.latest().check();
    StringBuilder html = new StringBuilder();
    html.append(
        format(
            "<header class=\"%s\"><h1>%s</h1><p>%s</p></header>",
            check.health().key(), check.health(), escape(check.summary())));
    html.append(
        format(
            "<p class=\"key\">Offsets from %s, with error bands. ε is %s:"
                + " clocks inside the green lane of ±ε/2 are all within ε of each other."
                + " Measured at %s UTC.</p><div class=\"plots\">",
            history.centreName(),
            Durations.exact(check.epsilon()),
            TerminalPlot.TIME.format(history.latest().time())));
    List<Standing> standings = check.standings();
    for (int source = 0; source < standings.size(); source++) {
      html.append(card(history, source, standings.get(source)));
    }
    return template.replace("<!-- content -->", html.append("</div>"));
  }

  private static String card(History history, int source, Standing standing) {
    Optional<ClockOffset> skew = history.latest().skews().get(source);
    List<String> cells = CheckText.row(standing.source().name(), skew, standing);
    String note = standing.note();
    if (note.isEmpty()
        && skew.isPresent()
        && history.inEpsilons(skew.get().offset().abs()) > EDGE) {
      note = "off the scale";
    }
    return format(
        "<section class=\"%s\"><h2>%s <small>%s</small> <em>%s</em></h2>%s<dl>"
            + "<div><dt>Offset</dt><dd>%s</dd></div><div><dt>Uncertainty</dt><dd>%s</dd></div>"
            + "<div><dt>%s</dt><dd>%s</dd></div></dl><p>%s</p></section>",
        standing.health().key(),
        escape(cells.get(0)),
        standing.kind() == Standing.Kind.NTP ? "NTP server" : "peer",
        standing.health().key(),
        plot(history, source, cells.get(0)),
        cells.get(1),
        cells.get(2),
        standing.kind() == Standing.Kind.NTP ? "Margin" : "Worst pair's margin",
        cells.get(3),
        escape(note));
  }

  private static String plot(History history, int source, String name) {
    ClockCheck check = history.latest().check();
    StringBuilder svg = new StringBuilder();
    svg.append(
        format(
            "<svg viewBox=\"0 0 420 190\" role=\"img\" aria-label=\"The offset of %s over time\">"
                + "<rect class=\"lane\" x=\"%.0f\" y=\"%.1f\" width=\"%.0f\" height=\"%.1f\"/>",
            escape(name), LEFT, y(0.5), RIGHT - LEFT, PER_EPSILON));
    svg.append(rule("limit", 1, "+" + Durations.exact(check.epsilon())))
        .append(rule("half", 0.5, "+" + Durations.exact(check.limit())))
        .append(rule("zero", 0, "0"))
        .append(rule("half", -0.5, "-" + Durations.exact(check.limit())))
        .append(rule("limit", -1, "-" + Durations.exact(check.epsilon())));

    List<History.Round> rounds = history.rounds();
    double step = (RIGHT - LEFT) / (Math.max(rounds.size(), MIN_ROUNDS) - 1);
    double firstX = RIGHT - step * (rounds.size() - 1);
    // A round without an answer leaves a gap, so each run of answers is drawn on its own.
    List<ClockOffset> run = new ArrayList<>();
    for (int i = 0; i <= rounds.size(); i++) {
      Optional<ClockOffset> skew =
          i < rounds.size() ? rounds.get(i).skews().get(source) : Optional.empty();
      if (skew.isPresent()) {
        run.add(skew.get());
      } else if (!run.isEmpty()) {
        svg.append(trace(history, run, firstX + step * (i - run.size()), step));
        run.clear();
      }
    }
    String time = "<text x=\"%.1f\" y=\"184\" text-anchor=\"%s\">%s</text>";
    if (RIGHT - firstX > 120) {
      svg.append(format(time, firstX, "start", TerminalPlot.TIME.format(rounds.get(0).time())));
    }
    svg.append(format(time, RIGHT, "end", TerminalPlot.TIME.format(history.latest().time())));
    return svg.append("</svg>").toString();
  }

  private static String trace(History history, List<ClockOffset> run, double firstX, double step) {
    List<String> line = new ArrayList<>();
    List<String> band = new ArrayList<>();
    for (int i = 0; i < run.size(); i++) {
      ClockOffset skew = run.get(i);
      double x = firstX + step * i;
      line.add(point(history, x, skew.offset()));
      band.add(point(history, x, skew.offset().plus(skew.uncertainty())));
      band.add(0, point(history, x, skew.offset().minus(skew.uncertainty())));
    }
    // With its first point twice, a run of one round shows as a dot.
    return format(
        "<polygon class=\"band\" points=\"%s\"/><polyline class=\"line\" points=\"%s %s\"/>",
        String.join(" ", band), line.get(0), String.join(" ", line));
  }

  private static String rule(String style, double epsilons, String label) {
    return format(
        "<path class=\"%s\" d=\"M%.0f %.1fH%.0f\"/>"
            + "<text x=\"%.0f\" y=\"%.1f\" text-anchor=\"end\">%s</text>",
        style, LEFT, y(epsilons), RIGHT, LEFT - 6, y(epsilons) + 4, label);
  }

  private static String point(History history, double x, Duration offset) {
    return format("%.1f,%.1f", x, y(history.inEpsilons(offset)));
  }

  private static double y(double epsilons) {
    return MIDDLE - PER_EPSILON * Math.max(-EDGE, Math.min(epsilons, EDGE));
  }

  private static String escape(String text) {
    return HtmlEscapers.htmlEscaper().escape(Text.printable(text));
  }

  /** SVG wants a decimal point, whatever the locale. */
  @SuppressWarnings("AnnotateFormatMethod")
  private static String format(String format, Object... values) {
    return String.format(Locale.ROOT, format, values);
  }
}
