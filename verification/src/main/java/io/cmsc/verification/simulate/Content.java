package io.cmsc.verification.simulate;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * The bytes of one request or reply, as one end goes through them: the call's id, and then noise
 * that differs for every call and direction.
 */
final class Content {
  static final int ID_BYTES = Integer.BYTES;
  static final int MAX_BYTES = 200_000;

  private static final int STARTS = 65_521;
  private static final byte[] NOISE = new byte[STARTS + MAX_BYTES];

  static {
    new SplittableRandom(0).nextBytes(NOISE);
  }

  private final Oracle.Facts call;
  private final String name;
  private final int start;
  private final int length;
  private int position;

  private Content(Oracle.Facts call, String name, int stream, int length) {
    this.call = call;
    this.name = name;
    this.start = stream * 257 % STARTS;
    this.length = length;
  }

  static Content request(Oracle.Facts call) {
    return new Content(call, "request", 2 * call.id, call.plan.request().bytes());
  }

  static Content reply(Oracle.Facts call) {
    return new Content(call, "reply", 2 * call.id + 1, call.plan.reply().bytes());
  }

  int position() {
    return position;
  }

  int remaining() {
    return length - position;
  }

  /** Returns the next bytes. The first must cover the id. */
  byte[] next(int count) {
    byte[] bytes = Arrays.copyOfRange(NOISE, start + position, start + position + count);
    if (position == 0) {
      ByteBuffer.wrap(bytes).putInt(call.id);
    }
    position += count;
    return bytes;
  }

  /** Checks that these are the next bytes. */
  void expect(ByteBuffer read) {
    int at = position;
    int count = read.remaining();
    if (count > remaining()
        || (at == 0 && count < ID_BYTES)
        || !read.equals(ByteBuffer.wrap(next(count)))) {
      throw new Violation(
          Promise.RIGHT_BYTES, "the " + name + " of " + call + " is wrong after byte " + at);
    }
  }

  void expectEnd() {
    if (remaining() > 0) {
      throw new Violation(
          Promise.RIGHT_BYTES,
          "the " + name + " of " + call + " ended " + remaining() + " bytes short");
    }
  }
}
