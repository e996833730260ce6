//! One line of keys from many channels: in time order, and a key heard on several channels at once counts once.

use dualtone_model::Key;

/// A press on one channel. Any unit of time will do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Press {
    pub channel: usize,
    pub key: Key,
    pub start: u64,
    /// `u64::MAX` while the key is down.
    pub end: u64,
}

/// The line for these presses, given in any order.
pub fn merge(presses: impl IntoIterator<Item = Press>) -> String {
    let mut line = Keyline::default();
    presses.into_iter().for_each(|press| line.add(press));
    line.settle(u64::MAX)
}

/// Builds the line as presses come in.
#[derive(Default)]
pub struct Keyline {
    waiting: Vec<Press>,
    /// For each key that was written and may still sound, the presses that it stands for.
    written: Vec<Vec<Press>>,
}

impl Keyline {
    pub fn add(&mut self, press: Press) {
        self.waiting.push(press);
    }

    /// Ends the press that is down on a channel.
    pub fn release(&mut self, channel: usize, end: u64) {
        let mut presses = self.waiting.iter_mut().rev().chain(self.written.iter_mut().flatten());
        if let Some(press) = presses.find(|press| press.channel == channel && press.end == u64::MAX) {
            press.end = end;
        }
    }

    /// The next keys of the line, given that every press that starts before `time` has been added.
    pub fn settle(&mut self, time: u64) -> String {
        self.waiting.sort_by_key(|press| (press.start, press.channel));
        let settled = self.waiting.partition_point(|press| press.start < time);
        let mut keys = String::new();
        for press in self.waiting.drain(..settled) {
            self.written.retain(|heard| heard.iter().any(|other| other.end > press.start));
            // Two presses on one channel are two keys, even if another channel ran them together.
            let same = |heard: &&mut Vec<Press>| {
                heard.iter().all(|other| other.key == press.key && other.channel != press.channel)
            };
            match self.written.iter_mut().rev().find(same) {
                Some(heard) => heard.push(press),
                None => {
                    keys.push(press.key.as_char());
                    self.written.push(vec![press]);
                }
            }
        }
        keys
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn press(channel: usize, key: char, start: u64, end: u64) -> Press {
        Press { channel, key: Key::from_char(key).unwrap(), start, end }
    }

    #[test]
    fn keys_come_in_order_of_their_start() {
        assert_eq!(merge([press(0, '3', 90, 150), press(1, '2', 50, 60), press(2, '1', 10, 900)]), "123");
    }

    #[test]
    fn a_key_on_several_channels_at_once_counts_once() {
        assert_eq!(merge([press(0, '5', 0, 50), press(1, '5', 10, 60), press(2, '5', 55, 99)]), "5");
        assert_eq!(merge([press(0, '5', 0, 50), press(1, '5', 50, 99)]), "55");
        assert_eq!(merge([press(0, '5', 0, 50), press(1, '6', 0, 50)]), "56");
    }

    #[test]
    fn a_channel_that_runs_two_presses_together_hides_neither() {
        assert_eq!(merge([press(0, '5', 0, 150), press(1, '5', 0, 50), press(1, '5', 100, 150)]), "55");
    }

    #[test]
    fn a_key_is_written_while_it_is_down_and_covers_others_until_its_release() {
        let mut line = Keyline::default();
        line.add(press(0, '7', 10, u64::MAX));
        assert_eq!(line.settle(10), "");
        assert_eq!(line.settle(11), "7");
        line.add(press(1, '7', 500, 550));
        line.release(0, 600);
        line.add(press(2, '7', 600, 650));
        assert_eq!(line.settle(u64::MAX), "7");
    }
}
