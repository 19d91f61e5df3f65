package io.cmsc.grpc;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import io.grpc.EquivalentAddressGroup;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.StatusOr;
import io.grpc.internal.DnsNameResolverProvider;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Resolves {@code cmsc://host:port} and {@code cmsc:///host:port}, by gRPC's own DNS resolver. */
public final class CmscResolverProvider extends NameResolverProvider {
  static final String SCHEME = "cmsc";

  /** Below the 5 of gRPC's own providers, so that ours is never anybody's default. */
  public static final int PRIORITY = 1;

  /**
   * The type that this resolver is listed as producing. gRPC picks a transport by that listing, so
   * ours gets these targets and no others. The addresses themselves are plain internet ones.
   */
  abstract static class Address extends SocketAddress {
    private static final long serialVersionUID = 1L;
  }

  @Override
  public @Nullable NameResolver newNameResolver(URI target, NameResolver.Args args) {
    if (!SCHEME.equals(target.getScheme())) {
      return null;
    }
    String path = target.getPath() == null ? "" : target.getPath().replaceFirst("^/", "");
    String name = target.getAuthority() != null ? target.getAuthority() : path;
    HostAndPort server = HostAndPort.fromString(name);
    if (!server.hasPort() || (target.getAuthority() != null && !path.isEmpty())) {
      throw new IllegalArgumentException("A CMSC target is cmsc://HOST:PORT, not " + target);
    }
    if (InetAddresses.isInetAddress(server.getHost())) {
      return new Literal(
          name, new InetSocketAddress(InetAddresses.forString(server.getHost()), server.getPort()));
    }
    try {
      return new DnsNameResolverProvider()
          .newNameResolver(new URI("dns", "", "/" + name, null), args);
    } catch (URISyntaxException e) {
      throw new IllegalArgumentException("Not a host and port: " + name, e);
    }
  }

  @Override
  public String getDefaultScheme() {
    return SCHEME;
  }

  @Override
  protected boolean isAvailable() {
    return true;
  }

  @Override
  protected int priority() {
    return PRIORITY;
  }

  @Override
  public Collection<Class<? extends SocketAddress>> getProducedSocketAddressTypes() {
    return List.of(Address.class);
  }

  /** An IP address needs no look-up, and so no other thread. */
  private static final class Literal extends NameResolver {
    private final String authority;
    private final ResolutionResult result;

    Literal(String authority, InetSocketAddress address) {
      this.authority = authority;
      this.result =
          ResolutionResult.newBuilder()
              .setAddressesOrError(StatusOr.fromValue(List.of(new EquivalentAddressGroup(address))))
              .build();
    }

    @Override
    public String getServiceAuthority() {
      return authority;
    }

    @Override
    public void start(Listener2 listener) {
      listener.onResult2(result);
    }

    @Override
    public void shutdown() {}
  }
}
