package io.cmsc.store;

import java.nio.ByteBuffer;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The durable half of a state directory. It is only ever replaced whole, so it is never torn.
 *
 * <pre>
 *  0  envelope (16)   16  id (8)   24  epoch (4)   28  running (4)
 * 32  boot id (16)    48  lease (8)
 * </pre>
 *
 * @param epoch 0 until the identity is first used
 * @param running whether a server took this lease and has not stopped cleanly
 * @param leaseNanos no verdict was given on a call born later; the exact mark unless running
 */
record StateFile(long id, int epoch, boolean running, @Nullable UUID bootId, long leaseNanos) {
  static final String NAME = "state";

  private static final Envelope ENVELOPE = new Envelope(NAME, "CMSCSTAT", 40, 56);
  private static final UUID NO_BOOT_ID = new UUID(0, 0);

  byte[] encode() {
    UUID boot = bootId == null ? NO_BOOT_ID : bootId;
    return ENVELOPE.finish(
        ENVELOPE
            .allocate()
            .putLong(id)
            .putInt(epoch)
            .putInt(running ? 1 : 0)
            .putLong(boot.getMostSignificantBits())
            .putLong(boot.getLeastSignificantBits())
            .putLong(leaseNanos));
  }

  static StateFile decode(byte[] bytes, String directory) throws DamagedStateException {
    ByteBuffer body = ENVELOPE.open(bytes, directory);
    long id = body.getLong();
    int epoch = body.getInt();
    int running = body.getInt();
    UUID boot = new UUID(body.getLong(), body.getLong());
    if (id == 0 || epoch < 0 || (running != 0 && running != 1)) {
      throw new DamagedStateException(directory, NAME, "holds an impossible value");
    }
    return new StateFile(
        id, epoch, running == 1, boot.equals(NO_BOOT_ID) ? null : boot, body.getLong());
  }
}
