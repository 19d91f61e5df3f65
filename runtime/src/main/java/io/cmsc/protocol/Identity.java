package io.cmsc.protocol;

import io.cmsc.store.Mark;
import io.cmsc.wire.Target;
import java.util.Set;

/**
 * Who a server is, and so which calls are its to give a verdict on.
 *
 * @param stored whether {@code id} comes from a state directory, and outlives this run
 * @param addresses the addresses that it owns
 * @param mark {@link Mark#NONE} unless {@code stored}
 */
public record Identity(long id, int epoch, boolean stored, Set<Target> addresses, Mark mark) {}
