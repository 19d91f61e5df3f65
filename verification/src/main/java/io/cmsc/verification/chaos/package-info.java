/** Runs real clients and servers, does them harm, and audits what they were told and what ran. */
@NullMarked
package io.cmsc.verification.chaos;

import org.jspecify.annotations.NullMarked;
