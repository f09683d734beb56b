//! A connection's socket, which sends a short answer with one plain write.
//!
//! hyper hands over an answer's head and body as two buffers, and the kernel's way for several buffers
//! costs more than a short copy. hyper's own option to join them would also copy every large body.

use std::io::{IoSlice, Result};
use std::pin::Pin;
use std::task::{Context, Poll};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Enough for the answer about one item or job.
const MAX_JOINED_BYTES: usize = 1024;

pub struct Socket<S>(pub S);

impl<S: AsyncRead + Unpin> AsyncRead for Socket<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_read(context, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Socket<S> {
    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<Result<usize>> {
        let (mut joined, mut length) = ([0; MAX_JOINED_BYTES], 0);
        for part in parts {
            let Some(room) = joined.get_mut(length..length + part.len()) else {
                return Pin::new(&mut self.0).poll_write_vectored(context, parts);
            };
            room.copy_from_slice(part);
            length += part.len();
        }
        self.poll_write(context, &joined[..length])
    }

    fn is_write_vectored(&self) -> bool {
        self.0.is_write_vectored()
    }

    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<Result<usize>> {
        Pin::new(&mut self.0).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;

    use super::*;

    #[tokio::test]
    async fn parts_arrive_whole_and_in_order_whether_or_not_they_are_joined() {
        let head = b"head";
        for length in [head.len(), MAX_JOINED_BYTES, MAX_JOINED_BYTES + 1] {
            let (mut socket, body) = (Socket(Vec::new()), vec![b'b'; length - head.len()]);
            let parts = [IoSlice::new(head), IoSlice::new(&body)];
            assert_eq!(socket.write_vectored(&parts).await.unwrap(), length);
            assert_eq!(socket.0, [head, &body[..]].concat());
        }
    }
}
