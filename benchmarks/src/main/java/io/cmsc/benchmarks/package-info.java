/** CMSC against grpc-netty and bare UDP, in separate JVMs. Never shipped. */
@NullMarked
package io.cmsc.benchmarks;

import org.jspecify.annotations.NullMarked;
