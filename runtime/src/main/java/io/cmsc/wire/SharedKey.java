package io.cmsc.wire;

import static com.google.common.base.Preconditions.checkArgument;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** A named pre-shared key. Two keys are equal if their secrets are, whatever their names. */
public final class SharedKey {
  public static final int SECRET_BYTES = 32;

  /** Stands for "no key" in plaintext, so that the protocol has one path for both. */
  public static final SharedKey PLAINTEXT = new SharedKey("", new byte[0], 0);

  private final String name;
  private final byte[] secret;
  private final long id;

  private SharedKey(String name, byte[] secret, long id) {
    this.name = name;
    this.secret = secret;
    this.id = id;
  }

  public static SharedKey of(String name, byte[] secret) {
    checkArgument(secret.length == SECRET_BYTES, "a key has %s bytes", SECRET_BYTES);
    byte[] id = Hkdf.derive(new byte[0], secret, "cmsc 1 key id".getBytes(US_ASCII));
    return new SharedKey(name, secret.clone(), ByteBuffer.wrap(id).getLong());
  }

  public String name() {
    return name;
  }

  /** What names this key on the wire. It reveals nothing of the secret. */
  public long id() {
    return id;
  }

  byte[] derive(byte[] salt, byte[] info) {
    return Hkdf.derive(salt, secret, info);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (other instanceof SharedKey key
            && id == key.id
            && MessageDigest.isEqual(secret, key.secret));
  }

  @Override
  public int hashCode() {
    return Long.hashCode(id);
  }

  @Override
  public String toString() {
    return name;
  }
}
