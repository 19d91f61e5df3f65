package io.cmsc.grpc;

import static com.google.common.base.Preconditions.checkArgument;

import io.cmsc.protocol.Settings;
import java.time.Duration;

/** A channel's settings. */
public final class ChannelConfig extends Config {
  private static final int MOST_ATTEMPTS = 100;

  long lifetimeNanos = Settings.DEFAULT_LIFETIME_NANOS;
  int maxAttempts = 1;
  boolean failsOnSkew;
  boolean directOnly;

  ChannelConfig() {}

  public void lifetime(Duration lifetime) {
    lifetimeNanos = lifetimeNanos("lifetime", lifetime);
  }

  public void resend(int attempts) {
    checkArgument(
        attempts >= 1 && attempts <= MOST_ATTEMPTS,
        "maxAttempts must be from 1 to %s, not %s",
        MOST_ATTEMPTS,
        attempts);
    maxAttempts = attempts;
  }

  public void directOnly() {
    directOnly = true;
  }

  public void failOnSkew() {
    failsOnSkew = true;
  }
}
