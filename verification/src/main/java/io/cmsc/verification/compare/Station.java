package io.cmsc.verification.compare;

import io.cmsc.store.Medium;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A host at one end of a {@link Link}: its clock, its timers and its stable storage. */
final class Station<P> implements Medium {
  final Link<P> link;
  long clockErrorNanos;

  private final Consumer<P> wire;
  private final Map<String, byte[]> files = new HashMap<>();
  private int crashes;
  private int reboots;

  Station(Link<P> link, Consumer<P> wire) {
    this.link = link;
    this.wire = wire;
  }

  /** The time of day, which may be wrong. */
  long clock() {
    return link.now() + clockErrorNanos;
  }

  /** A timer's time, which only ever measures intervals. */
  long ticks() {
    return link.now();
  }

  /** As stable storage would count them. */
  int crashes() {
    return crashes;
  }

  void crash(boolean losePower) {
    crashes++;
    reboots += losePower ? 1 : 0;
  }

  void transmit(P packet) {
    wire.accept(packet);
  }

  /** Sets a timer, which a crash forgets. */
  void after(long nanos, Runnable action) {
    int run = crashes;
    link.after(
        nanos,
        () -> {
          if (run == crashes) {
            action.run();
          }
        });
  }

  @Override
  public String location() {
    return "a station";
  }

  @Override
  public UUID bootId() {
    return new UUID(1, reboots);
  }

  @Override
  public byte @Nullable [] read(String file) {
    return files.get(file);
  }

  @Override
  public void replace(String file, byte[] content) {
    files.put(file, content);
  }

  @Override
  public Mapping map(String file) {
    ByteBuffer pages = ByteBuffer.wrap(Objects.requireNonNull(files.get(file)));
    return new Mapping() {
      @Override
      public void put(int offset, long word) {
        pages.putLong(offset, word);
      }

      @Override
      public void sync() {}
    };
  }
}
