package io.cmsc.store;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.UUID;

/** A medium that can kill its user at any write, fill up, and lose power. */
final class FakeDisk implements Medium {
  static final class Killed extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  final Map<String, byte[]> files = new HashMap<>();
  boolean full;
  boolean showsBootId = true;
  int stepsToLive = Integer.MAX_VALUE;

  private final Map<String, byte[]> durable = new HashMap<>();
  private boolean markDirty;
  private long boots = 1;

  /** Unsynced writes are kept, lost or garbled. */
  void losePower(Random random) {
    boots++;
    for (String file : new String[] {StateFile.NAME, MarkFile.NAME}) {
      if (random.nextBoolean()) {
        files.compute(file, (name, unsynced) -> copy(durable.get(name)));
      }
    }
    if (markDirty && random.nextBoolean()) {
      random.nextBytes(files.get(MarkFile.NAME));
    }
    markDirty = false;
    files.forEach((name, content) -> durable.put(name, content.clone()));
  }

  @Override
  public String location() {
    return "DIR";
  }

  @Override
  public UUID bootId() {
    return showsBootId ? new UUID(0, boots) : null;
  }

  @Override
  public byte[] read(String file) {
    return copy(files.get(file));
  }

  @Override
  public void replace(String file, byte[] content) throws IOException {
    step();
    if (full) {
      throw new IOException("No space left on device");
    }
    files.put(file, content.clone());
    step();
    durable.put(file, content.clone());
    markDirty &= !file.equals(MarkFile.NAME);
  }

  @Override
  public Mapping map(String file) {
    return new Mapping() {
      @Override
      public void put(int offset, long word) {
        step();
        ByteBuffer.wrap(files.get(file)).putLong(offset, word);
        markDirty = true;
      }

      @Override
      public void sync() {
        step();
        durable.put(file, files.get(file).clone());
        markDirty = false;
      }
    };
  }

  private void step() {
    if (stepsToLive-- <= 0) {
      throw new Killed();
    }
  }

  private static byte[] copy(byte[] bytes) {
    return bytes == null ? null : bytes.clone();
  }
}
