package io.cmsc.cli;

import io.cmsc.udp.Driver;
import java.io.PrintWriter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** Until closed, prints the libraries' warnings and the trace as plain lines of the command's. */
final class LogPrinter extends Handler {
  // Held, since a logger that is collected forgets its settings.
  private static final Logger LIBRARIES = Logger.getLogger("io");
  private static final Logger TRACE = Logger.getLogger(Driver.TRACE_LOGGER);

  private final PrintWriter err;

  private LogPrinter(PrintWriter err) {
    this.err = err;
  }

  static LogPrinter install(PrintWriter err, boolean trace) {
    LogPrinter printer = new LogPrinter(err);
    LIBRARIES.setUseParentHandlers(false);
    LIBRARIES.addHandler(printer);
    TRACE.setLevel(trace ? Level.FINEST : Level.OFF);
    return printer;
  }

  @Override
  public void publish(LogRecord record) {
    if (Driver.TRACE_LOGGER.equals(record.getLoggerName())) {
      // Each frame's line is indented, and so is anything after a line break in a server's text.
      err.println(
          String.join(
              "\n     ",
              record.getMessage().lines().map(line -> Text.printable(line.strip())).toList()));
    } else if (record.getLevel().intValue() >= Level.WARNING.intValue() && !isEcho(record)) {
      err.println("cmsc: warning: " + Text.printable(new SimpleFormatter().formatMessage(record)));
    }
    flush();
  }

  /** gRPC logs a failed name look-up with its stack trace, and the call's status says it again. */
  private static boolean isEcho(LogRecord record) {
    return String.valueOf(record.getMessage()).contains("Failed to resolve name");
  }

  @Override
  public void flush() {
    err.flush();
  }

  @Override
  public void close() {
    LIBRARIES.removeHandler(this);
    LIBRARIES.setUseParentHandlers(true);
  }
}
