package io.cmsc.benchmarks;

import com.google.common.xml.XmlEscapers;
import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;

/** Draws how many times better than gRPC each row is, on a logarithmic scale, as SVG. */
final class Chart {
  private static final int WIDTH = 900;
  private static final int LEFT = 400;
  private static final int RIGHT = WIDTH - 70;
  private static final int TOP = 60;
  private static final int ROW = 24;
  private static final double LEAST = 0.25;
  private static final double MOST = 32;

  private Chart() {}

  static String svg(List<Row> rows) {
    int bottom = TOP + ROW * rows.size();
    StringBuilder svg = new StringBuilder();
    add(svg, "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d'", WIDTH, bottom + 30);
    add(svg, " font-family='sans-serif' font-size='13'>");
    add(svg, "<rect width='100%%' height='100%%' fill='white'/>");
    add(svg, "<text x='10' y='22' font-size='16'>How many times better CMSC is than gRPC</text>");
    add(svg, "<text x='10' y='42' fill='#555'>Bar: median, orange if it misses its target.");
    add(svg, " Line: range of the runs. Diamond: target.</text>");
    for (double tick = LEAST; tick <= MOST; tick *= 2) {
      String colour = tick == 1 ? "#000" : "#ddd";
      add(svg, "<path d='M%.1f %dV%d' stroke='%s'/>", x(tick), TOP, bottom, colour);
      String label = tick < 1 ? String.valueOf(tick) : String.valueOf((int) tick);
      add(
          svg,
          "<text x='%.1f' y='%d' text-anchor='middle'>%s×</text>",
          x(tick),
          bottom + 18,
          label);
    }
    int y = TOP + ROW / 2;
    for (Row row : rows) {
      draw(svg, row, y);
      y += ROW;
    }
    return svg.append("</svg>\n").toString();
  }

  private static void draw(StringBuilder svg, Row row, int y) {
    double[] ratios = row.ratios();
    double gain = gain(row, row.ratio());
    String colour = row.hasTarget() && !row.isMet() ? "#e08214" : "#4a8fc7";
    String work = XmlEscapers.xmlContentEscaper().escape(row.work());
    add(svg, "<text x='%d' y='%d' text-anchor='end'>%s</text>", LEFT - 10, y + 4, work);
    add(svg, "<path d='M%.1f %dH%.1f' stroke='%s' stroke-width='14'/>", x(1), y, x(gain), colour);
    double from = x(gain(row, ratios[0]));
    double to = x(gain(row, ratios[ratios.length - 1]));
    add(svg, "<path d='M%.1f %dH%.1f' stroke='#000'/>", from, y, to);
    if (row.hasTarget()) {
      double at = x(gain(row, row.target()));
      add(svg, "<path d='M%.1f %dl5 5l-5 5l-5 -5z' fill='white' stroke='#000'/>", at, y - 5);
    }
    add(svg, "<text x='%d' y='%d' text-anchor='end'>%.2f×</text>", WIDTH - 10, y + 4, gain);
  }

  private static double gain(Row row, double ratio) {
    return row.atLeast() ? ratio : 1 / ratio;
  }

  private static double x(double gain) {
    double clamped = Math.max(LEAST, Math.min(MOST, gain));
    return LEFT + (RIGHT - LEFT) * Math.log(clamped / LEAST) / Math.log(MOST / LEAST);
  }

  @FormatMethod
  private static void add(StringBuilder svg, String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
