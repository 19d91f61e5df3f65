package io.cmsc.grpc;

import io.cmsc.wire.KeyRing;
import io.grpc.CallCredentials;
import io.grpc.ChannelCredentials;
import io.grpc.ChoiceChannelCredentials;
import io.grpc.ChoiceServerCredentials;
import io.grpc.CompositeCallCredentials;
import io.grpc.CompositeChannelCredentials;
import io.grpc.Context;
import io.grpc.InsecureChannelCredentials;
import io.grpc.InsecureServerCredentials;
import io.grpc.ServerCredentials;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What gRPC credentials come to in CMSC.
 *
 * @param keys null for plaintext
 */
public record Credentials(@Nullable KeyRing keys, @Nullable CallCredentials perCall) {
  /** The name of the key that the caller used, in a handler's context. */
  public static final Context.Key<String> KEY_NAME = Context.key("cmsc.keyName");

  private static final class ChannelKeys extends ChannelCredentials {
    final KeyRing keys;

    ChannelKeys(KeyRing keys) {
      this.keys = keys;
    }

    @Override
    public ChannelCredentials withoutBearerTokens() {
      return this;
    }
  }

  private static final class ServerKeys extends ServerCredentials {
    final KeyRing keys;

    ServerKeys(KeyRing keys) {
      this.keys = keys;
    }
  }

  public static ChannelCredentials forChannel(KeyRing keys) {
    return new ChannelKeys(keys);
  }

  public static ServerCredentials forServer(KeyRing keys) {
    return new ServerKeys(keys);
  }

  /** Takes channel or server credentials, and refuses any that it cannot honour. */
  static Credentials of(Object credentials) {
    Credentials read = read(Objects.requireNonNull(credentials, "credentials"));
    if (read == null) {
      throw new IllegalArgumentException(
          "CMSC cannot honour "
              + credentials.getClass().getSimpleName()
              + ", and will not fall back to plaintext. Use CmscKeys for encryption, or gRPC's"
              + " insecure credentials for none.");
    }
    return read;
  }

  private static @Nullable Credentials read(Object credentials) {
    if (credentials instanceof InsecureChannelCredentials
        || credentials instanceof InsecureServerCredentials) {
      return new Credentials(null, null);
    }
    if (credentials instanceof ChannelKeys channel) {
      return new Credentials(channel.keys, null);
    }
    if (credentials instanceof ServerKeys server) {
      return new Credentials(server.keys, null);
    }
    if (credentials instanceof CompositeChannelCredentials composite) {
      Credentials inner = read(composite.getChannelCredentials());
      CallCredentials outer = composite.getCallCredentials();
      return inner == null
          ? null
          : new Credentials(
              inner.keys,
              inner.perCall == null ? outer : new CompositeCallCredentials(inner.perCall, outer));
    }
    if (credentials instanceof ChoiceChannelCredentials choice) {
      return first(choice.getCredentialsList());
    }
    return credentials instanceof ChoiceServerCredentials choice
        ? first(choice.getCredentialsList())
        : null;
  }

  /** Plaintext is taken only as the first choice: after TLS it would be a downgrade. */
  private static @Nullable Credentials first(Iterable<?> choices) {
    boolean isFirst = true;
    for (Object choice : choices) {
      Credentials read = read(choice);
      if (read != null && (isFirst || read.keys != null)) {
        return read;
      }
      isFirst = false;
    }
    return null;
  }
}
