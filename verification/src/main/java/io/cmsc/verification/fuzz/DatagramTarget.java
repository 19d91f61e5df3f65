package io.cmsc.verification.fuzz;

import static com.google.common.base.Verify.verify;
import static java.util.Objects.requireNonNull;

import io.cmsc.wire.Dissector;
import io.cmsc.wire.Envelope;
import io.cmsc.wire.Frame;
import io.cmsc.wire.Header;
import io.cmsc.wire.SharedKey;
import io.cmsc.wire.VersionAnswer;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** Takes the input as a whole datagram, and as the body of a sound one, in both directions. */
final class DatagramTarget {
  private static final List<SharedKey> KEYS =
      List.of(SharedKey.of("fuzz", new byte[SharedKey.SECRET_BYTES]));

  private DatagramTarget() {}

  static List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    Random random = new Random(1);
    for (int i = 0; i < 40; i++) {
      boolean toClient = i % 2 == 0;
      ByteBuffer body = ByteBuffer.allocate(300);
      new Header().write(body, toClient);
      byte[] choices = new byte[200];
      random.nextBytes(choices);
      Tape tape = new Tape(choices);
      for (int frames = 0; frames < 3; frames++) {
        Datagrams.forge(body, tape, i, Datagrams.START_NANOS, 1);
      }
      seeds.add(Datagrams.remaining(body.flip()));
    }
    byte[] datagram = Datagrams.wrap(Datagrams.plain(Envelope.Side.CLIENT), seeds.get(1));
    seeds.add(datagram);
    seeds.add(requireNonNull(VersionAnswer.to(ByteBuffer.wrap(datagram))));
    return seeds;
  }

  static void run(byte[] input) {
    byte[] answer = VersionAnswer.to(ByteBuffer.wrap(input));
    if (answer != null) {
      verify(answer.length <= 3 * input.length, "A version answer amplifies");
      verify(VersionAnswer.to(ByteBuffer.wrap(answer)) == null, "A version answer is answered");
    }
    VersionAnswer read = VersionAnswer.read(ByteBuffer.wrap(input));
    verify(read == null || input.length == 40, "A version answer has the wrong length");
    for (Envelope.Side side : Envelope.Side.values()) {
      boolean toClient = side == Envelope.Side.CLIENT;
      Envelope.Side peer = toClient ? Envelope.Side.SERVER : Envelope.Side.CLIENT;
      Envelope plain = Datagrams.plain(side);
      if (plain.open(ByteBuffer.wrap(input)) == Envelope.Opened.OK) {
        readBody(plain.body(), toClient);
      }
      Envelope sealed = sealed(side);
      verify(sealed.open(ByteBuffer.wrap(input)) != Envelope.Opened.OK, "A forged seal is taken");
      readBody(carry(input, Datagrams.plain(peer), plain), toClient);
      if (toClient == (input.length % 2 == 0)) {
        readBody(carry(input, sealed(peer), sealed), toClient);
      }
    }
  }

  private static Envelope sealed(Envelope.Side side) {
    return Envelope.of(side, () -> KEYS, new SplittableRandom(0));
  }

  private static ByteBuffer carry(byte[] body, Envelope sender, Envelope receiver) {
    Envelope.Opened opened = receiver.open(ByteBuffer.wrap(Datagrams.wrap(sender, body)));
    verify(opened == Envelope.Opened.OK, "A sound datagram is %s", opened);
    ByteBuffer sent = ByteBuffer.wrap(body, 0, Math.min(body.length, Datagrams.MAX_BODY_BYTES));
    verify(receiver.body().equals(sent), "The body changed on its way");
    return receiver.body();
  }

  private static void readBody(ByteBuffer body, boolean toClient) {
    int start = body.position();
    String text = Dissector.describe("<-", Datagrams.SERVER, body.limit(), body, toClient);
    verify(body.position() == start, "The dissector moved the buffer");
    verify(
        text.chars().noneMatch(c -> c != '\n' && Character.isISOControl(c)),
        "A control character reached the trace");
    int lines = 1;
    if (new Header().read(body, toClient)) {
      Frame frame = new Frame();
      frame.wrap(body);
      for (int before = body.position(); frame.next(); before = body.position()) {
        lines++;
        verify(
            frame.tailBytes >= 0
                && body.position() - before >= frame.type.bytes() + frame.tailBytes,
            "A %s frame claims bytes that are not its own",
            frame.type);
        frame.copyPayload(new byte[frame.tailBytes], 0);
      }
      verify(frame.isMalformed() || !body.hasRemaining(), "Bytes were left unread");
      lines += frame.isMalformed() ? 1 : 0;
    }
    verify(text.lines().count() == lines, "The trace does not have a line for each frame");
  }
}
