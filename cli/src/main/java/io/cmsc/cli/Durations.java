package io.cmsc.cli;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.TypeConversionException;

/** Durations as people type and read them. */
final class Durations {
  private static final Pattern FORM =
      Pattern.compile("\\h*([+-]?(?:\\d+\\.?\\d*|\\.\\d+))\\h*(\\p{L}*)\\h*");
  private static final String UNITS = "ns, us, ms, s, min, h or d";
  private static final Duration MAX = Duration.ofDays(36_500);

  private Durations() {}

  /**
   * Reads a number that is not negative, and a unit: {@code 100ms}, {@code 0.1s}, {@code 100 ms}.
   */
  static Duration parse(String text) {
    Matcher form = FORM.matcher(text);
    if (!form.matches()) {
      throw new TypeConversionException(
          "'" + text + "' is not a duration: write a number and a unit, as in 100ms or 0.1s");
    }
    String number = form.group(1);
    BigDecimal nanos = new BigDecimal(number);
    if (nanos.signum() < 0) {
      throw new TypeConversionException("'" + text + "' is negative");
    }
    if (form.group(2).isEmpty()) {
      throw new TypeConversionException(
          "'"
              + text
              + "' has no unit, so it could mean "
              + number
              + "ms or "
              + number
              + "s: add "
              + UNITS);
    }
    nanos = nanos.multiply(BigDecimal.valueOf(unitNanos(form.group(2))));
    if (nanos.compareTo(BigDecimal.valueOf(MAX.toNanos())) > 0) {
      throw new TypeConversionException("'" + text + "' is longer than 100 years");
    }
    return Duration.ofNanos(nanos.setScale(0, RoundingMode.HALF_UP).longValueExact());
  }

  /** Returns exact milliseconds, with no trailing zeros and no exponent. */
  static BigDecimal millis(Duration duration) {
    BigDecimal millis =
        BigDecimal.valueOf(duration.toSeconds(), -3)
            .add(BigDecimal.valueOf(duration.toNanosPart(), 6));
    return new BigDecimal(millis.stripTrailingZeros().toPlainString());
  }

  /** Writes a setting: {@code 50 ms}. */
  static String exact(Duration duration) {
    return millis(duration).toPlainString() + " ms";
  }

  /** Writes a measurement, to the microsecond: {@code 0.120 ms}. */
  static String measured(Duration duration) {
    return millis(duration).setScale(3, RoundingMode.HALF_UP).toPlainString() + " ms";
  }

  /** Writes a measurement with its sign: {@code +0.120 ms}. */
  static String signed(Duration duration) {
    String text = measured(duration);
    return text.startsWith("-") ? text : "+" + text;
  }

  private static long unitNanos(String unit) {
    return switch (unit.toLowerCase(Locale.ROOT)) {
      case "ns", "nanosecond", "nanoseconds" -> 1L;
      // The micro sign and the Greek letter look alike, and keyboards give either.
      case "us", "µs", "μs", "microsecond", "microseconds" -> 1_000L;
      case "ms", "msec", "millis", "millisecond", "milliseconds" -> 1_000_000L;
      case "s", "sec", "secs", "second", "seconds" -> 1_000_000_000L;
      case "m", "min", "mins", "minute", "minutes" -> 60_000_000_000L;
      case "h", "hr", "hour", "hours" -> 3_600_000_000_000L;
      case "d", "day", "days" -> 86_400_000_000_000L;
      default ->
          throw new TypeConversionException("'" + unit + "' is not a unit of time: use " + UNITS);
    };
  }
}
