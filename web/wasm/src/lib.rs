//! What the npm package calls. `web/src/engine.ts` is the other side, and nothing here is promised to anybody else.
//!
//! The modules import nothing, so that the same one runs on a page, in a worker, in an audio worklet and in Node.
//! An export returns whether it succeeded, and leaves its answer or its error as the reply.
#![allow(unsafe_code, reason = "exports have fixed names")]

mod decoder;
#[cfg(feature = "engine")]
mod mixer;
mod reply;
