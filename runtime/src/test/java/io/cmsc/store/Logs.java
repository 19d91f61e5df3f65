package io.cmsc.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Collects a class's warnings about one subject. */
final class Logs extends Handler implements AutoCloseable {
  final List<String> warnings = new CopyOnWriteArrayList<>();

  private final Logger logger;
  private final String subject;

  Logs(Class<?> source, Object subject) {
    this.subject = subject.toString();
    logger = Logger.getLogger(source.getName());
    logger.setUseParentHandlers(false);
    logger.addHandler(this);
  }

  static void await(BooleanSupplier condition) throws InterruptedException {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(Duration.ofSeconds(60));
      Thread.sleep(5);
    }
  }

  @Override
  public void publish(LogRecord record) {
    if (record.getLevel().equals(Level.WARNING) && record.getMessage().contains(subject)) {
      warnings.add(record.getMessage());
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    logger.removeHandler(this);
    logger.setUseParentHandlers(true);
  }
}
