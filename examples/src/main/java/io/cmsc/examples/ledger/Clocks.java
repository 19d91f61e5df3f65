package io.cmsc.examples.ledger;

import io.cmsc.clocksync.NtpClock;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;

/** Starts a clock that follows an NTP server. */
public final class Clocks {
  private Clocks() {}

  /** Returns once the clock is synchronized, as it should be before anything reads it. */
  public static NtpClock follow(InetSocketAddress server) throws IOException, InterruptedException {
    NtpClock clock = NtpClock.builder().server(server).start();
    if (!clock.awaitSynchronized(Duration.ofSeconds(20))) {
      String problem = clock.problem().orElse("not synchronized");
      clock.close();
      throw new IOException("no time from " + server + ": " + problem);
    }
    return clock;
  }
}
