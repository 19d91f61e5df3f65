package io.cmsc.protocol;

import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The clients of one key, or all plaintext clients. No frame reaches another key's calls. */
final class Principal {
  /** A client's end of a path, which with a frame's number is a CID. */
  record Id(long clientId, int epoch, int path) implements Comparable<Id> {
    /** Lets the map stay quick when a peer picks ids whose hashes collide. */
    @Override
    public int compareTo(Id other) {
      int order = Long.compare(clientId, other.clientId);
      order = order != 0 ? order : Integer.compare(epoch, other.epoch);
      return order != 0 ? order : Integer.compare(path, other.path);
    }
  }

  final Quota quota;

  /** Clients that have not proved their address, and so may be anyone's invention. */
  final Quota unprovenQuota;

  /** For the calls of clients that there was no room for. A new session starts from it. */
  final Watermark watermark = new Watermark();

  final Map<Id, Session> sessions = new HashMap<>();
  int activeCalls;

  /** Datagrams come in runs from one client, and a look-up would make garbage. */
  private @Nullable Session recent;

  Principal(Quota all, boolean isKey) {
    quota = all.child(isKey ? 7 : 8);
    unprovenQuota = quota.child(4);
  }

  @Nullable Session find(long clientId, int epoch, int path) {
    if (recent == null
        || recent.id.clientId != clientId
        || recent.id.epoch != epoch
        || recent.id.path != path) {
      recent = sessions.get(new Id(clientId, epoch, path));
    }
    return recent;
  }

  void remove(Session session) {
    sessions.remove(session.id);
    recent = null;
  }
}
