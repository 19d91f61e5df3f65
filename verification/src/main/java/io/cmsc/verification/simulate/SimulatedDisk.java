package io.cmsc.verification.simulate;

import io.cmsc.store.Medium;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A disk that can fill up, stall, and forget at a power loss whatever was not synced. */
final class SimulatedDisk implements Medium {
  /** The one failure that a simulated disk causes. */
  static final class FullException extends IOException {
    private static final long serialVersionUID = 1;
  }

  private final World world;
  private final boolean hasBootId;
  private final Map<String, byte[]> cached = new TreeMap<>();
  private final Map<String, byte[]> durable = new TreeMap<>();
  private long boots;
  private long fullUntilNanos;
  private long stalledUntilNanos;

  SimulatedDisk(World world) {
    this.world = world;
    this.hasBootId = world.dice.chance(0.85);
  }

  void fill(long nanos) {
    fullUntilNanos = Math.max(fullUntilNanos, world.now() + nanos);
  }

  void stall(long nanos) {
    stalledUntilNanos = Math.max(stalledUntilNanos, world.now() + nanos);
  }

  /** How long a write that began now would wait. */
  long stallNanos() {
    return Math.max(0, stalledUntilNanos - world.now());
  }

  boolean isHealthy() {
    return world.now() >= Math.max(fullUntilNanos, stalledUntilNanos);
  }

  /** Some unsynced words may have reached the disk, and the rest are gone. */
  void losePower() {
    boots++;
    double kept = world.dice.chance(0.5) ? 0 : world.dice.nextDouble();
    durable.forEach(
        (file, bytes) -> {
          byte[] newer = Objects.requireNonNull(cached.get(file));
          for (int word = 0; word + 8 <= bytes.length; word += 8) {
            if (world.dice.chance(kept)) {
              System.arraycopy(newer, word, bytes, word, 8);
            }
          }
          cached.put(file, bytes.clone());
        });
  }

  @Override
  public String location() {
    return "a simulated disk";
  }

  @Override
  public @Nullable UUID bootId() {
    return hasBootId ? new UUID(1, boots) : null;
  }

  @Override
  public byte @Nullable [] read(String file) {
    byte[] bytes = cached.get(file);
    return bytes == null ? null : bytes.clone();
  }

  @Override
  public void replace(String file, byte[] content) throws IOException {
    // A full disk takes some writes, so that a start can fail between any two of its own.
    boolean fails = world.now() < fullUntilNanos && world.dice.chance(0.7);
    if (!fails || world.dice.chance(0.3)) {
      cached.put(file, content.clone());
      durable.put(file, content.clone());
    }
    if (fails) {
      throw new FullException();
    }
  }

  @Override
  public Mapping map(String file) {
    ByteBuffer pages = ByteBuffer.wrap(Objects.requireNonNull(cached.get(file)));
    return new Mapping() {
      @Override
      public void put(int offset, long word) {
        pages.putLong(offset, word);
      }

      @Override
      public void sync() {
        durable.put(file, pages.array().clone());
      }
    };
  }
}
