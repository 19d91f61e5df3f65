package io.cmsc.grpc;

import static com.google.common.base.Preconditions.checkArgument;

import io.cmsc.clocksync.BoundedClock;
import io.cmsc.protocol.Settings;
import io.cmsc.wire.KeyRing;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The settings that channels and servers share. A builder fills them in, and copies them to build.
 */
public abstract class Config implements Cloneable {
  @Nullable KeyRing keys;
  @Nullable Path stateDirectory;
  BoundedClock clock = BoundedClock.system();
  Settings settings = Settings.DEFAULT;
  int maxMessageBytes = 4 << 20;
  int maxMetadataBytes = 8192;
  boolean busyPoll;

  Config() {}

  public final void stateDirectory(Path directory) {
    stateDirectory = Objects.requireNonNull(directory, "directory");
  }

  public final void clock(BoundedClock clock) {
    this.clock = Objects.requireNonNull(clock, "clock");
  }

  public final void epsilon(Duration epsilon) {
    settings = settings.withEpsilon(nanos("epsilon", epsilon, 1000, Settings.MAX_EPSILON_NANOS));
  }

  public final void settleWindow(Duration window) {
    settings =
        settings.withSettleWindow(nanos("settleWindow", window, 0, Settings.MAX_SETTLE_NANOS));
  }

  public final void maxDatagramSize(int bytes) {
    checkArgument(
        bytes >= Settings.MIN_DATAGRAM_BYTES && bytes <= Settings.MAX_DATAGRAM_BYTES,
        "maxDatagramSize must be from %s to %s bytes, not %s",
        Settings.MIN_DATAGRAM_BYTES,
        Settings.MAX_DATAGRAM_BYTES,
        bytes);
    settings = settings.withDatagramBytes(bytes);
  }

  public final void maxInboundMessageSize(int bytes) {
    checkArgument(bytes >= 0, "maxInboundMessageSize must not be negative, but is %s", bytes);
    maxMessageBytes = bytes;
  }

  public final void maxInboundMetadataSize(int bytes) {
    checkArgument(bytes > 0, "maxInboundMetadataSize must be positive, not %s", bytes);
    maxMetadataBytes = bytes;
  }

  public final void busyPoll() {
    busyPoll = true;
  }

  static long lifetimeNanos(String name, Duration lifetime) {
    return nanos(name, lifetime, Settings.MIN_LIFETIME_NANOS, Settings.MAX_LIFETIME_NANOS);
  }

  private static long nanos(String name, Duration value, long leastNanos, long mostNanos) {
    Duration least = Duration.ofNanos(leastNanos);
    Duration most = Duration.ofNanos(mostNanos);
    checkArgument(
        value.compareTo(least) >= 0 && value.compareTo(most) <= 0,
        "%s must be from %s to %s, not %s",
        name,
        least,
        most,
        value);
    return value.toNanos();
  }

  /** A copy that later changes to the builder do not reach. */
  final <T extends Config> T copy(Class<T> type) {
    try {
      return type.cast(clone());
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
