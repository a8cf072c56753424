//! [`Message`]: what a relay sends to a client. A client sends only the frames of its requests.

const RECEIVED: u8 = 0;
const LOST: u8 = 1;

/// On the socket, a message is its kind, its body's length in two bytes, and its body.
pub enum Message {
    /// Bytes for the client to read as if from the port. With no bytes, it shows that the relay is
    /// running.
    Received(Vec<u8>),
    /// The port has failed, for this reason.
    Lost(String),
}

impl Message {
    /// Returns the message's bytes. A body of more than 65,535 bytes is cut short.
    pub fn encode(&self) -> Vec<u8> {
        let (kind, body) = match self {
            Self::Received(bytes) => (RECEIVED, bytes.as_slice()),
            Self::Lost(cause) => (LOST, cause.as_bytes()),
        };
        let length = u16::try_from(body.len()).unwrap_or(u16::MAX);
        [&[kind][..], &length.to_le_bytes(), &body[..length.into()]].concat()
    }

    /// Removes the first message from `bytes`, unless some of it has yet to arrive.
    pub fn take(bytes: &mut Vec<u8>) -> Option<Self> {
        let (&[kind, low, high], rest) = bytes.split_first_chunk()?;
        let body = rest.get(..u16::from_le_bytes([low, high]).into())?.to_vec();
        bytes.drain(..3 + body.len());
        Some(match kind {
            RECEIVED => Self::Received(body),
            LOST => Self::Lost(String::from_utf8_lossy(&body).into_owned()),
            // The relay may be that of a later release, with more kinds.
            _ => Self::Received(Vec::new()),
        })
    }
}
