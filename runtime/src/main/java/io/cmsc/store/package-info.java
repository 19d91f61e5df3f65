/** Internal: identity, epoch, fence and keys on disk. May change in any release. */
@NullMarked
package io.cmsc.store;

import org.jspecify.annotations.NullMarked;
