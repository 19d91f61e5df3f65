package io.cmsc.protocol;

import io.cmsc.wire.Frame;
import io.cmsc.wire.FrameWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A few of a client's messages that arrived before their FIRST, held in case it is just behind. */
final class Overtakers {
  static final int MAX_MESSAGES = 16;
  private static final int OVERHEAD_BYTES = 128;

  private record Held(int number, long bornNanos, ByteBuffer frame) {}

  private final Quota quota;
  private final List<Held> held = new ArrayList<>(0);

  Overtakers(Quota quota) {
    this.quota = quota;
  }

  void hold(Frame data) {
    int bytes = FrameWriter.dataBytes(null) + data.tailBytes;
    if (!quota.hasRoom(bytes + OVERHEAD_BYTES)) {
      return;
    }
    if (held.size() == MAX_MESSAGES) {
      drop(0);
    }
    ByteBuffer copy = ByteBuffer.allocate(bytes);
    FrameWriter.data(
        copy,
        data.number,
        data.bornNanos,
        data.flags,
        data.sequence,
        data.expiresNanos,
        null,
        data.tailBytes);
    data.copyPayload(copy.array(), copy.position());
    held.add(new Held(data.number, data.bornNanos, copy.clear()));
    quota.charge(bytes + OVERHEAD_BYTES);
  }

  /** Gives a new record the messages that were waiting for it. */
  void deliverTo(ServerCall call, long now) {
    for (int i = held.size() - 1; i >= 0; i--) {
      Held each = held.get(i);
      if (each.number == call.number && each.bornNanos == call.bornNanos) {
        drop(i);
        Frame data = new Frame();
        data.wrap(each.frame);
        data.next();
        call.onRequestData(data, false, now);
      }
    }
  }

  void clear() {
    while (!held.isEmpty()) {
      drop(held.size() - 1);
    }
  }

  private void drop(int index) {
    quota.charge(-(held.remove(index).frame.capacity() + OVERHEAD_BYTES));
  }
}
